"""Writes the example meshes beside this script, or into the folder given as its argument."""

import sys
from pathlib import Path

import meshio
import numpy as np

from shellmodel.surface.mesh import Mesh, Sizing
from shellmodel.surface.shapes import icosahedron, rectangle, red_cell, sphere


def rounded(points: np.ndarray) -> np.ndarray:
    """Nine decimals and no negative zero keep the files short, and the same on every machine."""
    return np.round(points, 9) + 0.0


def write_triangles(path: Path, mesh: Mesh) -> None:
    meshio.write(path, meshio.Mesh(rounded(mesh.points), [("triangle", mesh.triangles)]))


def write_slit_annulus(path: Path, inner: float = 6.0, outer: float = 10.0) -> None:
    """A flat ring, cut along +x. The two sides of the cut coincide, and each has its own vertices."""
    grid = rectangle(4, 48).mesh(Sizing(1), 1)
    radius, turn = inner + (outer - inner) * grid.points[:, 0] / 4, 2 * np.pi * grid.points[:, 1] / 48
    points = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), np.zeros_like(turn)])
    sides = {"inner": "left", "outer": "right", "start": "bottom", "end": "top"}
    groups = {name: ("line", 1, grid.edges[side]) for name, side in sides.items()}
    groups["plate"] = ("triangle", 2, grid.triangles)
    tags = [np.full(len(cells), tag) for tag, (_, _, cells) in enumerate(groups.values(), 1)]
    mesh = meshio.Mesh(
        rounded(points),
        [(kind, cells) for kind, _, cells in groups.values()],
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data={
            name: np.array([tag, dimension]) for tag, (name, (_, dimension, _)) in enumerate(groups.items(), 1)
        },
    )
    meshio.write(path, mesh, file_format="gmsh22", binary=False, float_fmt=".10g")


def generate(folder: Path) -> None:
    write_triangles(folder / "sphere.off", sphere(1.0).lattice(0.3))
    write_triangles(folder / "red_cell.off", red_cell(3.91).lattice(0.65))
    write_triangles(folder / "capsid.off", icosahedron(1.0).lattice(0.25))
    write_slit_annulus(folder / "slit_annulus.msh")


if __name__ == "__main__":
    generate(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)

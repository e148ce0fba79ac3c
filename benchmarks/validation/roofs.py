"""The hinged roofs of Sze, Liu and Lo (2004), followed by arc length through snap-through and snap-back."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

import shellmodel as sm
from benchmarks.validation.references import bundled, published
from benchmarks.validation.section import Section
from shellmodel.arrays import Floats

TOLERANCE = 0.02
FULL_LOAD = 3000.0
FILES = {12.7: "hinged_roof_12p7", 6.35: "hinged_roof_6p35"}
THIN_BIFURCATION = 525.0


def published_curve(thickness: float) -> Floats:
    """Rows of deflection and load."""
    table = published(f"data/benchmarks/{FILES[thickness]}.csv")
    return np.column_stack([table["minus_w_C"], FULL_LOAD * table["load_fraction"]])


def published_limit(thickness: float) -> float:
    """The load in the last row before it first falls."""
    loads = published_curve(thickness)[:, 1]
    return loads[np.argmax(np.diff(loads) < 0)]


def solve(thickness: float, mesh_size: float) -> sm.Path:
    problem = bundled("hinged_roof", f"material.thickness={thickness}").problem
    return sm.simulate(replace(problem, loads=[1.1 * FULL_LOAD], mesh_size=mesh_size))


def curve(path: sm.Path) -> Floats:
    """A spline through the steps, since they are too far apart for chords."""
    steps = np.vstack([[0, 0], np.column_stack([-path["C_z"], path["load"]])])
    along = np.append(0, np.linalg.norm(np.diff(steps / steps.max(axis=0), axis=0), axis=1).cumsum())
    return CubicSpline(along, steps)(np.linspace(0, along[-1], 20000))


def deviation(path: sm.Path, thickness: float) -> float:
    """How far a published point lies from our curve at worst, with each axis over its largest published value."""
    points = published_curve(thickness)
    return np.linalg.norm((points[:, None] - curve(path)) / points.max(axis=0), axis=-1).min(axis=1).max()


def first(path: sm.Path, kind: str) -> float:
    return next((point.load for point in path.critical if point.kind == kind), np.nan)


def study(section: Section) -> None:
    rows, paths = [], {}
    for thickness in FILES:
        limit = published_limit(thickness)
        for mesh_size in (20.0, 10.0):
            path = paths[thickness] = solve(thickness, mesh_size)
            ours, bifurcation = first(path, "limit_point"), first(path, "bifurcation")
            row = [thickness, mesh_size, len(path), section.within(deviation(path, thickness), TOLERANCE, ".2%")]
            row += [f"{ours:.1f}", section.within(ours / limit - 1, TOLERANCE)]
            if thickness == min(FILES):
                row.append(section.expect(abs(bifurcation / THIN_BIFURCATION - 1) < TOLERANCE, f"{bifurcation:.1f}"))
            else:
                row.append(section.expect(path.critical[0].kind == "limit_point", "none"))
            rows.append(row)
    header = ["Thickness", "Mesh size", "Steps", "Worst distance", "Limit load", "Against the published"]
    section.table([*header, "Bifurcation before it"], rows)

    def draw(figure: Figure) -> None:
        for axes, (thickness, path) in zip(figure.subplots(1, 2), paths.items(), strict=True):
            axes.plot(*curve(path).T, label="shellmodel")
            axes.plot(*published_curve(thickness).T, "o", fillstyle="none", label="Sze, Liu and Lo (2004)")
            unstable = path["unstable_modes"] > 0
            axes.plot(-path["C_z"][unstable], path["load"][unstable], "k.", markersize=4, label="unstable steps")
            axes.set(title=f"Thickness {thickness}", xlabel="deflection of the centre", ylabel="load")
        axes.legend()

    section.picture("Load against deflection for both roofs", draw, (10, 4))

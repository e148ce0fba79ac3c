"""The built-in rest shapes. Angles are in degrees; `lattice_angle` turns the bonds about the normal."""

from shellmodel.surface.base import Surface
from shellmodel.surface.builtin.disc import Disc
from shellmodel.surface.builtin.globes import RedCell, Sphere
from shellmodel.surface.builtin.icosahedron import Icosahedron
from shellmodel.surface.builtin.sheets import Cylinder, Rectangle


def rectangle(width: float, height: float, *, lattice_angle: float = 0.0) -> Surface:
    """From the origin along x and y, in z = 0. Its edges are left, right, bottom and top."""
    return Rectangle(width, height, lattice_angle)


def disc(radius: float, *, lattice_angle: float = 0.0) -> Surface:
    """Centred on the origin, in z = 0."""
    return Disc(radius, lattice_angle)


def cylinder(radius: float, length: float, *, arc: float = 360.0, lattice_angle: float = 0.0) -> Surface:
    """Along x from 0, with its arc centred on +z. The ends are left and right; straight edges are bottom and top."""
    return Cylinder(radius, length, arc, lattice_angle)


def sphere(radius: float, *, polar_angles: tuple[float, float] = (0.0, 180.0), lattice_angle: float = 0.0) -> Surface:
    """Centred on the origin, between two angles from +z. Where it is cut, its edges are top and bottom."""
    return Sphere(radius, tuple(polar_angles), lattice_angle)  # type: ignore[arg-type]


def icosahedron(edge: float) -> Surface:
    """Centred on the origin, with a vertex on +z. Each face is a piece of lattice."""
    return Icosahedron(edge)


def red_cell(radius: float) -> Surface:
    """Evans and Fung's biconcave shape about z. A human cell has a radius of 3.91 µm."""
    return RedCell(radius)

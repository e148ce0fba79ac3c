"""Energies against the variation of I within one cell. They vanish as the cells get smaller."""

from collections.abc import Callable
from typing import NamedTuple

import ufl

from shellmodel.material.base import Expr


class Evenness(NamedTuple):
    """`energy` takes the components 11, 22 and 12 of I at a cell's points, then the points' areas and the `modulus`."""

    energy: Callable[[Expr, Expr], Expr]
    modulus: float


def of_fluid(metrics: Expr, data: Expr) -> Expr:
    """Keeps the nodes of a fluid's cell evenly spaced."""
    _, excesses, areas, modulus = about_mean(metrics, data)
    return modulus / 2 * sum(a * ufl.inner(E, E) for a, E in zip(areas, excesses, strict=True)) / ufl.sqrt(sum(areas))


def about_mean(metrics: Expr, data: Expr) -> tuple[Expr, list[Expr], list[Expr], Expr]:
    """The cell's mean of I, each point's excess over it, the areas and the modulus."""
    *areas, modulus = (data[i] for i in range(len(data)))
    forms = [
        ufl.as_matrix([[metrics[i], metrics[i + 2]], [metrics[i + 2], metrics[i + 1]]])
        for i in range(0, len(metrics), 3)
    ]
    weighted = [a * I for a, I in zip(areas, forms, strict=True)]
    mean = sum(weighted[1:], weighted[0]) / sum(areas)
    return mean, [I - mean for I in forms], areas, modulus

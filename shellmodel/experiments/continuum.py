"""Puts a material on the shell element."""

from shellmodel.experiments.scales import Scales, stiffnesses
from shellmodel.fem.shell import Shell
from shellmodel.loads.space import Space
from shellmodel.loads.supports import Held
from shellmodel.material.base import Expr, Material


def constants(material: Material, scales: Scales) -> list[float]:
    return [scales.length, scales.energy, *material.parameters.values()]


def shell(space: Space, material: Material, held: Held, scales: Scales) -> Shell:
    def density(I: Expr, II: Expr, II0: Expr, symbols: list[Expr]) -> Expr:
        length, energy, *values = symbols
        symbolic = material.replace(**dict(zip(material.parameters, values, strict=True)))
        return symbolic.density(I, II / length, II0 / length if material.relaxed else None) * (length**2 / energy)

    bending = stiffnesses(material)[1] / scales.energy
    return Shell(
        space, density, constants(material, scales), relaxed=material.relaxed, held=held, bending_modulus=bending
    )

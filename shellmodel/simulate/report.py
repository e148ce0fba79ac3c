"""The numbers and fields that describe a state, in the units of its problem."""

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.loading.experiment import Experiment
from shellmodel.loading.roundness import is_locked
from shellmodel.material.stretch import BURSTS
from shellmodel.problem.fluid import area_law
from shellmodel.problem.path import Row, Shape
from shellmodel.problem.quantities import COUNTS, column_dimension, field_dimension
from shellmodel.problem.statement import Pipette


class Reporter:
    def __init__(self, experiment: Experiment) -> None:
        self.experiment, self.membrane = experiment, experiment.membrane
        self._origin = 0.0 if isinstance(self.membrane.problem.loading, Pipette) else self.membrane.origin
        self._stretches = area_law(self.membrane.problem) is not None

    def row(self, load: float, unstable_modes: int, iterations: int) -> Row:
        """For the state at which the equations stand."""
        membrane, equations = self.membrane, self.membrane.equations
        z, loading = equations.z, membrane.problem.loading
        here = equations.evaluate(z)
        row = {"energy": equations.stored(here, z), "area": membrane.area.total(z), "volume": membrane.volume.total(z)}
        row |= {"unstable_modes": unstable_modes, "iterations": iterations} | self.measures(z)
        multipliers, potential = z[equations.multipliers], equations.potential(here, z)
        if artificial := membrane.artificial(z):
            row["energy"], potential = row["energy"] - artificial.energy, potential - artificial.energy
            multipliers = multipliers + self._work_on_constraints(artificial.gradient)
        # The potential adds multiplier × volume, so that multiplier is the pressure outside less that inside.
        for name, multiplier in zip(membrane.constraints, multipliers, strict=True):
            row[name] = -multiplier if name == "pressure" else multiplier
        if self._stretches:
            row["area_strain"] = row["area"] / membrane.rest_area - 1
        row["potential"] = potential
        return {"load": load} | {
            name: int(value) if name in COUNTS else float(value) * membrane.scales(column_dimension(name, loading))
            for name, value in row.items()
        }

    def measures(self, u: Floats) -> dict[str, float]:
        """Those that depend on the shape alone, in the solver's units."""
        measures = self.experiment.measures(u)
        if self.membrane.problem.surface.closed:
            measures["largest_radius"], measures["asphericity"] = self.membrane.radii(u)
        if self.membrane.problem.probes:
            moved = self.membrane.at_probes(u - self.membrane.equations.rest)
            for name, displacement in zip(self.membrane.problem.probes, moved, strict=True):
                measures |= {f"{name}_{axis}": value for axis, value in zip("xyz", displacement, strict=True)}
        return measures

    def shape(self, u: Floats) -> Shape:
        membrane = self.membrane
        x = membrane.drawn(u)
        fields = {"displacement": membrane.drawn(u - membrane.equations.rest)} | self.experiment.point_fields(x)
        fields = {name: values * membrane.scales(field_dimension(name)) for name, values in fields.items()}
        return Shape(self.outward(x), membrane.drawn_cells, fields, membrane.cell_fields(u))

    def modes(self, u: Floats, shapes: Floats) -> Shape:
        membrane = self.membrane
        fields = {f"mode_{i}": membrane.drawn(v) / membrane.equations.reach(v) for i, v in enumerate(shapes, 1)}
        return Shape(self.outward(membrane.drawn(u)), membrane.drawn_cells, fields)

    def outward(self, x: Floats) -> Floats:
        """Points of the solver, in the frame of the results."""
        return self._origin + self.membrane.scales.length * x

    def cautions(self, u: Floats) -> list[str]:
        cautions = self.experiment.cautions(u)
        artificial = self.membrane.artificial(u)
        kept, most = ("squeezed cells", 0.01) if self.membrane.stretching_modulus else ("a fluid's mesh", 0.1)
        if artificial and artificial.regularisation > most * abs(self.membrane.equations.evaluate(u).values[0]):
            cautions.append(
                f"the elasticity that keeps {kept} in shape has over {most:.0%} of the energy, and may matter"
            )
        if self._stretches and self.membrane.area.total(u) > (1 + BURSTS) * self.membrane.rest_area:
            cautions.append(f"the area strain is over {BURSTS:.0%}, at which a real bilayer would have burst")
        if self.membrane.passes_through_itself(u):
            cautions.append("the surface passes through itself, which the model does not prevent")
        return cautions

    def _work_on_constraints(self, gradient: Floats) -> Floats:
        """How fast an energy with this gradient grows with each constraint's target: its share of the multipliers."""
        equations = self.membrane.equations
        if not equations.constraints or is_locked(self.membrane):
            return np.zeros(len(equations.constraints))
        if not equations.is_factorised_here:
            equations.linearise()
        return equations.solve(equations.holds.project(-gradient[equations.owned]))[equations.multipliers]

"""Puts a material on the shell element."""

from collections.abc import Iterator
from typing import override

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.discrete.shell.element import Shell
from shellmodel.discrete.shell.evenness import Evenness, of_fluid
from shellmodel.discrete.shell.rim import PinnedRim
from shellmodel.discrete.terms import saddle
from shellmodel.discrete.terms.law import Artificial, Law
from shellmodel.discrete.terms.space import Space
from shellmodel.discrete.terms.supports import Restraints
from shellmodel.discrete.terms.triangles import quadrature, shape_functions
from shellmodel.material import Helfrich
from shellmodel.material.base import Material
from shellmodel.material.varying import Varying
from shellmodel.problem import fluid
from shellmodel.problem.scales import Scales, stiffnesses
from shellmodel.problem.statement import Problem
from shellmodel.solve.linear.matrix import SymmetricMatrix

_UNRESOLVED = 0.02
"""The share of a parameter's variation that the element may miss without a note."""


class Continuum(Shell):
    """The element with a problem's `Law`, whose parameters may vary over the surface."""

    def __init__(self, space: Space, problem: Problem, held: Restraints, scales: Scales, origin: Floats) -> None:
        self.problem, self.scales, self.origin, material = problem, scales, origin, problem.material
        self._local: dict[str, Floats] = {}
        bending = stiffnesses(material)[1] / scales.energy
        super().__init__(space, Law(problem, scales, definite=True), held=held, bending_modulus=bending)
        self._rim = PinnedRim(self, held) if self.law.adds_saddle_stiffness else None
        self.use(material)
        if isinstance(material, Varying):
            self.bending_modulus = material.bending_moduli(self._local) / scales.energy

    @override
    def add(self, u: Floats, gradient: Floats, matrix: SymmetricMatrix | None = None, weight: float = 1.0) -> float:
        energy = super().add(u, gradient, matrix, weight)
        if self._rim is None:
            return energy
        return energy + self._rim.add(u, self.law.added_gaussian_modulus, gradient, matrix, weight)

    def use(self, material: Material) -> None:
        """Changes the values of the material's parameters, with no compile."""
        self.law.use(material)
        if isinstance(material, Varying):
            values = self._values(material, 2 * self.space.whole.degree - 2)[0]
            self._local = {name: everywhere[self.space.cells] for name, everywhere in values.items()}
            self.varying = np.array([2 + list(material.background.parameters).index(name) for name in values], np.int32)
            self.local = np.stack(list(self._local.values()), axis=-1)
        if isinstance(material, Helfrich):
            root_area = np.sqrt(self.problem.surface.area) / self.scales.length
            self.keep_even(Evenness(of_fluid, float(fluid.EVENNESS * material.kappa / self.scales.energy / root_area)))

    def caveats(self) -> Iterator[str]:
        if self.law.adds_saddle_stiffness:
            yield from saddle.caveats(self.problem)
        yield from self._unresolved()

    def _unresolved(self) -> Iterator[str]:
        """Compares the element's mean of each parameter over a cell with a far better one."""
        if not isinstance(material := self.problem.material, Varying):
            return
        (own, weights), (fine, fine_weights) = (self._values(material, n) for n in (2 * self.space.whole.degree - 2, 8))
        for name, values in fine.items():
            missed = np.abs(own[name] @ weights - values @ fine_weights) @ (areas := self.space.whole.integrals.sum(1))
            variation = np.abs(values - material.background.parameters[name]) @ fine_weights @ areas
            if missed > _UNRESOLVED * variation + 1e-9 * np.abs(values).max() * areas.sum():
                yield f"{name} varies too sharply for the triangles to follow: check the results on a finer mesh"

    def artificial(self, u: Floats) -> Artificial | None:
        """What the solver adds to the material's energy, or None."""
        evenness = self.evenness

        def add(gradient: Floats, regularised: bool) -> float:
            self.evenness = evenness if regularised else None
            return self.add(u, gradient)

        added = self.law.artificial(add, self.space.layout, evened=evenness is not None)
        self.evenness = evenness
        return added

    def cell_fields(self, u: Floats) -> dict[str, Floats]:
        return self.law.fields(self.strains(u), self.rest_curvature, self.areas, self._local)

    def _values(self, material: Varying, degree: int) -> tuple[dict[str, Floats], Floats]:
        """The parameters that vary (cell, point), at a rule's points in the whole mesh so that all ranks fail alike."""
        whole, (points, weights) = self.space.whole, quadrature(degree)
        places = self.origin + self.scales.length * (shape_functions(whole.degree, points)[:, 0] @ whole.mesh.nodes)
        values = material.values(places.reshape(-1, 3))
        return {name: found.reshape(places.shape[:2]) for name, found in values.items()}, weights

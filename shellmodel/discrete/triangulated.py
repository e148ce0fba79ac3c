"""A membrane of triangles: the curved ones of the shell element, or the flat ones of a lattice."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import override

import numpy as np
from scipy.linalg import null_space
from scipy.spatial import KDTree

from shellmodel.arrays import Field, Floats, Ints
from shellmodel.discrete.membrane import Artificial, Membrane
from shellmodel.discrete.network.energy import NetworkEnergy, vertex_space
from shellmodel.discrete.shell import squeezing
from shellmodel.discrete.shell.adaptation import Planner, fixed_mesh, inward
from shellmodel.discrete.shell.continuum import Continuum
from shellmodel.discrete.shell.distribute import distribute
from shellmodel.discrete.shell.indicators import Deformed
from shellmodel.discrete.shell.transfer import Interpolant, Moved
from shellmodel.discrete.terms.contact import Contact, Obstacle
from shellmodel.discrete.terms.integral import Integral
from shellmodel.discrete.terms.pipette import Tube
from shellmodel.discrete.terms.rigid import gauge
from shellmodel.discrete.terms.supports import free_rigid_motions, hold
from shellmodel.discrete.terms.triangles import Triangles, unit
from shellmodel.discrete.terms.volume import FollowedVolume, surface_area, volume
from shellmodel.discrete.triangle_mouth import TriangleMouth
from shellmodel.material.base import Expr
from shellmodel.problem import resolution
from shellmodel.problem.edges import supported_edges
from shellmodel.problem.statement import Problem
from shellmodel.problem.vesicle import is_pulled_in
from shellmodel.runtime import Comm, on_root
from shellmodel.solve.equations import Equations
from shellmodel.solve.term import Constraint, Term
from shellmodel.surface.demand import Demand
from shellmodel.surface.intersection import self_intersection
from shellmodel.surface.mesh import EDGE_CORNERS, Mesh, Sizing


class Triangulated(Membrane):
    """The lattice of this `spacing`, or else the shell element, on this `mesh` or on the problem's first."""

    is_steadied = False

    def __init__(
        self, problem: Problem, spacing: float | None, comm: Comm, options: str, mesh: Mesh | None = None
    ) -> None:
        super().__init__(problem)
        self.comm, self.ranks, surface = comm, comm.size, problem.surface
        self.kind = "surface" if spacing is None else "lattice"
        self.mesh_size = spacing or resolution.finest_size(problem)
        self.adapts = spacing is None and resolution.adapts(problem)
        self.mesh = mesh or on_root(comm, lambda: self._first_mesh(spacing))
        self.whole = whole = Triangles(self._scaled(self.mesh))
        self.cell_count, self.degree = len(whole.cell_nodes), whole.degree
        self.nodes, self.node_areas = whole.points, whole.to_nodes(whole.integrals)
        if whole.mesh.guess is not None:
            self.guess = np.zeros_like(whole.points)
            self.guess[whole.cell_nodes] = whole.mesh.guess

        smooth = whole
        if any(
            spacing is not None or support.kind in ("simple", "sliding", "symmetry") for support in problem.supports
        ):
            smooth = Triangles(self._scaled(surface.mesh(Sizing(float(np.sqrt(surface.area)) / 20), 3)))
        self.held = hold(whole, supported_edges(whole.mesh, problem.supports), smooth)
        self.has_free_edge, self.has_mirrors = self.held.has_free_edge, bool(self.held.mirrors.any())
        self.free_motions = free_rigid_motions(whole, self.held)
        self.is_free_along_axis = bool(np.abs(self.free_motions[:, 2]).max(initial=0) > 1e-6)

        self.elastic: Continuum | NetworkEnergy
        if spacing is None:
            self.space = distribute(whole, comm)
            self.elastic = Continuum(self.space, problem, self.held, self.scales, self.origin)
        else:
            self.space = vertex_space(whole)
            self.elastic = NetworkEnergy(self.space, problem.material, self.held, self.scales, self.origin)
        space = self.space
        constraints = self._constrain(surface_area(space), volume(space, closed=surface.closed), space.rest)
        self.equations = self._equations(constraints, options)
        self._owned_nodes = space.node_dofs[: space.node_layout.owned]
        self._open_nodes = space.node_dofs[np.isin(space.nodes, self.held.open_nodes)]
        self._rest_sides = self._sides(space.rest)

    @override
    def caveats(self) -> Iterator[str]:
        yield from super().caveats()
        if isinstance(self.elastic, Continuum):
            yield from self.elastic.caveats()
        if is_pulled_in(self.problem):
            yield (
                "triangles are slow for a fluid in a pipette, and stall once its tongue is about one bore radius long. "
                'The meridian does not: give a sphere of the same area, and leave out [mesh] or set kind = "meridian"'
            )
        if self.whole.degree == 1 and not self.problem.surface.crystalline:
            yield (
                "no regular lattice covers this shape: this one is distorted and has defects, so as it gets finer "
                "it tends to a limit near the continuum's, not to that itself"
            )

    @override
    def vector(self, nodal: Floats) -> Floats:
        return self.space.vector(nodal)

    def field(self, u: Floats) -> Field:
        """On every rank, the values of u as a function of the points of the rest shape."""
        return Interpolant(self.whole, self.space.nodal(u))

    def moved(self, u: Floats) -> Moved:
        """On every rank, where each point of the rest shape is."""
        return Moved(self.whole, self.space.nodal(u) - self.nodes)

    def steady(self, *, is_on: bool) -> None:
        """Readies the cells of a solid for being squeezed by deep folds, and a descent for such cells. Collective."""
        if isinstance(self.elastic, Continuum) and self.young_modulus:
            self.is_steadied = is_on
            self.elastic.keep_even(squeezing.evenness(self.young_modulus) if is_on else None)
            self.equations.viscosity = squeezing.viscosity(self.elastic, self.young_modulus) if is_on else None

    def judge(self, z: Floats, heading: float) -> tuple[float, Demand]:
        """See `Planner.judge`."""
        x, compression = self.space.nodal(z), self._compression(z)
        return on_root(self.comm, lambda: Planner(self, heading).judge(Deformed(self.whole, x), self.held, compression))

    def suited(self, positions: Field, heading: float, solved: Demand | None = None, waves: int | None = None) -> Mesh:
        """See `Planner.mesh`."""
        return on_root(self.comm, lambda: Planner(self, heading).mesh(positions, solved, waves))

    def resized(self, size: float, positions: Field, heading: float) -> tuple[Problem, Mesh]:
        """A mesh that adapts and differs from this one. A mesh file's triangles may need a smaller size for that."""
        x, compression = self.space.nodal(self.equations.z), self._compression(self.equations.z)

        def plan(size: float) -> tuple[Problem, Mesh]:
            planner = Planner(self, heading, size)
            mesh = planner.mesh(positions, planner.judge(Deformed(self.whole, x), self.held, compression)[1])
            return plan(size / 1.5) if _shares_points(mesh, self.mesh) else (planner.problem, mesh)

        return on_root(self.comm, lambda: plan(size))

    def _compression(self, z: Floats) -> Floats:
        """On every rank, the largest compressive stress in each cell of the whole mesh. A fluid has none."""
        values = np.zeros(self.cell_count)
        if self.stretching_modulus:
            fields = self.cell_fields(z)
            (a, b, c), (long, short) = fields["stress"].T, fields["principal_stretches"].T
            least = ((a + b) / 2 - np.hypot((a - b) / 2, c)) * self.scales.length**2 / self.scales.energy
            tension = dict(zip(self.constraints, z[self.equations.multipliers], strict=True)).get("tension", 0.0)
            values[self.space.cells] = np.maximum(-least - tension * long / short, 0)
            if self.is_steadied:  # across a squeezed cell, a wrinkle turns the hinges that much further
                values[self.space.cells] *= np.minimum(short, 1) ** 2
        return self.space.layout.sum(values)

    @override
    def reshape(self, nodal: Floats) -> None:
        """What the supports hold stays as it is at rest."""
        equations, held, cells = self.equations, self.held, self.space.cells
        move = equations.holds.project(self.vector(nodal) - equations.rest[: equations.layout.size])
        equations.z = np.append(equations.rest[: len(move)] + move, equations.z[len(move) :])
        if isinstance(self.elastic, Continuum):
            slopes = np.repeat(held.slopes[cells], self.degree, axis=1)
            mirrors = np.repeat(held.mirrors[cells], self.degree, axis=1)
            directors = self.elastic.memory[..., :3]
            clamped = directors.copy()
            self.elastic.reshape(equations.z)
            mirrored = unit(directors - mirrors * np.vecdot(mirrors, directors)[..., None])
            directors[slopes] = np.where(mirrors.any(axis=-1, keepdims=True), mirrored, clamped)[slopes]

    @override
    def points(self, u: Floats) -> Floats:
        return u[self.space.node_dofs]

    @override
    def open_points(self, u: Floats) -> Floats:
        return u[self._open_nodes]

    @override
    def peak(self, u: Floats, height: Callable[[Floats], Floats], within: float = np.inf) -> float:
        rho = np.linalg.norm(self.space.positions(u)[..., :2], axis=-1).min(axis=1)
        return self.space.peak(u, height, rho < within)

    @override
    def distortion(self, u: Floats) -> tuple[float, float]:
        (lengths, areas), (rest_lengths, rest_areas) = self._sides(u), self._rest_sides
        return self.space.layout.max(lengths / rest_lengths), -self.space.layout.max(-areas / rest_areas)

    @override
    def radii(self, u: Floats) -> tuple[float, float]:
        space, nodes = self.space, self.space.positions(u)
        weights = space.whole.integrals[space.cells]
        area = float(space.layout.sum(weights.sum()))
        centroid = space.layout.sum(np.tensordot(weights, nodes, 2)) / area
        radii = np.linalg.norm(nodes - centroid, axis=-1)
        mean = float(space.layout.sum(np.sum(weights * radii))) / area
        variance = float(space.layout.sum(np.sum(weights * (radii - mean) ** 2))) / area
        return space.peak(u, lambda x: np.linalg.norm(x - centroid, axis=-1)), max(variance, 0.0) / mean**2

    @override
    def at_probes(self, u: Floats) -> Floats:
        return self.space.sample(u, *self._probes)

    @override
    def passes_through_itself(self, u: Floats) -> bool:
        """Judged on the corners alone."""
        mesh, x = self.whole.mesh, self.space.nodal(u)
        return on_root(self.comm, lambda: self_intersection(x[: len(mesh.points)], mesh.triangles) is not None)

    @override
    def followed_volume(self) -> Term:
        return FollowedVolume(self.space)

    @override
    def integral(self, integrand: Callable[..., Expr], *constants: float) -> Integral:
        return Integral(self.space, integrand, 3 * self.degree - 1, constants)

    @override
    def contact(self, obstacle: Obstacle) -> Contact:
        return Contact(self.space, obstacle)

    @override
    def mouth(self, tube: Tube) -> TriangleMouth:
        return TriangleMouth(self.space, tube, self.mesh_size / self.scales.length, follows=self.adapts)

    @override
    def release_along_axis(self) -> None:
        motions = self.free_motions
        self.equations.gauge = gauge(self.space, null_space(motions[None, :, 2]).T @ motions)

    @override
    def drawn(self, u: Floats) -> Floats:
        return u[self._owned_nodes]

    @property
    @override
    def drawn_cells(self) -> Ints:
        return self.space.node_layout.numbers[self.space.cell_nodes]

    @override
    def cell_fields(self, u: Floats) -> dict[str, Floats]:
        return self.elastic.cell_fields(u)

    @override
    def artificial(self, u: Floats) -> Artificial | None:
        added = self.elastic.artificial(u) if isinstance(self.elastic, Continuum) else None
        return added and Artificial(*added)

    @override
    def is_unresolved(self, mode: Floats) -> bool:
        nodes, areas = self.space.positions(mode), self.space.areas
        within, overall = self.space.layout.sum(
            [areas @ each.sum(axis=1) for each in (nodes.var(1), (nodes**2).mean(1))]
        )
        return self.degree > 1 and bool(within > 0.15 * overall)

    @cached_property
    def _probes(self) -> tuple[Ints, Floats]:
        return self.whole.locate(self.inward(list(self.problem.probes.values())))[:2]

    def _sides(self, u: Floats) -> tuple[Floats, Floats]:
        """The lengths and areas of the flat triangles."""
        corners = self.space.positions(u)
        sides = corners[:, EDGE_CORNERS[:, 1]] - corners[:, EDGE_CORNERS[:, 0]]
        return np.sqrt(np.vecdot(sides, sides)), np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)

    def _scaled(self, mesh: Mesh) -> Mesh:
        return inward(mesh, self.origin, self.scales.length)

    def _first_mesh(self, spacing: float | None) -> Mesh:
        if spacing is not None:
            return self.problem.surface.lattice(spacing)
        return Planner(self, 1.0).at_rest() if self.adapts else fixed_mesh(self.problem)

    def _equations(self, constraints: list[Constraint], options: str) -> Equations:
        space, whole, owned = self.space, self.whole, slice(self.space.layout.owned)
        shares = np.broadcast_to(whole.integrals.mean(axis=1, keepdims=True), whole.cell_nodes.shape)
        numbers = np.arange(whole.points.size, dtype=float).reshape(-1, 3)
        return Equations(
            space.layout,
            self.elastic,
            space.rest,
            mass=space.vector(np.repeat(whole.to_nodes(shares)[:, None], 3, axis=1))[owned],
            fingerprint=space.vector(numbers**2)[owned],
            holds=self.held.on(space),
            gauge=gauge(space, self.free_motions),
            constraints=constraints,
            options=options,
        )


def _shares_points(mesh: Mesh, other: Mesh) -> bool:
    """Whether the two have nearly all their vertices in common."""
    gaps = KDTree(other.points).query(mesh.points)[0]
    return bool(np.sum(gaps < 1e-9 * np.ptp(mesh.points)) > 0.9 * max(len(mesh.points), len(other.points)))

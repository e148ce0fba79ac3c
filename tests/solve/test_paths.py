"""Path following and stability, on problems whose answers are known."""

import dataclasses

import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.special import ellipk

import shellmodel as sm
from tests.known import bundled

EULER = np.pi**2 / 4
"""Of a cantilever of unit length and bending stiffness."""


def column(loads, **options):
    push = sm.Forces(edges=[sm.EdgeForce("right", (-0.2, 0, 0))])
    options |= {"supports": [sm.Support("left")], "probes": {"tip": (1, 0.1, 0)}, "mesh_size": 0.1}
    return sm.simulate(sm.Problem(sm.rectangle(1.0, 0.2), sm.Koiter(12e6, 0.0, 0.01), push, loads, **options))


@pytest.mark.parametrize("loads", [[1.5], [0.5, 0.999, 1.002, 1.5]])
def test_a_column_buckles_at_eulers_load_and_follows_the_elastica(loads):
    modulus = 0.5  # sin² of half the tip's angle
    last = ellipk(modulus) ** 2
    path = column([*(EULER * load for load in loads[:-1]), last])
    (critical,) = path.critical
    assert (critical.kind, critical.modes, critical.snaps) == ("bifurcation", 1, False)
    assert critical.load == pytest.approx(EULER, rel=5e-4)
    assert not path["unstable_modes"].any()
    assert abs(path["tip_z"][-1]) == pytest.approx(2 * np.sqrt(modulus / last), rel=1e-3)


def test_the_unstable_branch_counts_eulers_modes():
    path = column(EULER * np.array([0.9, 2, 10, 26]), branch="unstable")
    assert list(path["unstable_modes"]) == [0, 1, 2, 3]
    assert [point.load / EULER for point in path.critical] == pytest.approx([1, 9, 25], rel=5e-3)
    assert np.abs(path["tip_z"]).max() < 1e-9


def test_a_buckled_column_straightens_when_unloaded():
    path = column([1.3 * EULER, 0.5 * EULER, 0])
    assert abs(path["tip_z"][0]) > 0.5
    assert np.abs(path["tip_z"][1:]).max() < 1e-6


def test_the_roof_snaps_to_the_state_that_arc_length_reaches():
    problem = dataclasses.replace(bundled("hinged_roof"), mesh_size=20.0)
    traced, snapped = sm.simulate(problem), sm.simulate(dataclasses.replace(problem, method="load", branch=None))
    for path in (traced, snapped):
        assert (path.critical[0].kind, path.critical[0].modes) == ("limit_point", 1)
        assert path.critical[0].load == pytest.approx(2226, rel=2e-3)
    assert [path.critical[0].snaps for path in (traced, snapped)] == [False, True]
    assert np.diff(traced["load"]).min() < 0
    assert snapped["C_z"][-1] == pytest.approx(traced["C_z"][-1], rel=1e-6)


def test_arc_length_stops_after_its_steps_and_says_so():
    path = sm.simulate(dataclasses.replace(bundled("hinged_roof"), mesh_size=40.0, max_steps=3))
    assert len(path) == 3
    assert "max_steps" in path.notes[-1]


def test_a_harmonic_balloon_has_no_equilibrium_past_its_greatest_pressure():
    """Its tension is √3 k (1 − 1/s), so p = 2√3 k (s − 1)/s² R, which peaks at s = 2."""
    material = sm.Network(sm.Harmonic(1.0), D=1e-2, rest_curvature="flat")
    with pytest.raises(sm.SolverStopped, match="cannot bear") as stop:
        sm.simulate(sm.Problem(sm.sphere(1.0), material, sm.Pressure(), [0.5, 1.0], mesh_size=0.4))
    assert list(stop.value.path["load"]) == [0.5]
    assert stop.value.path.critical[0].load == pytest.approx(np.sqrt(3) / 2, rel=2e-3)


def test_short_steps_on_an_irregular_mesh_still_find_the_bifurcation():
    """Such steps slide onto the folded branch, and never see an unstable mode."""
    rng, rings, radius = np.random.default_rng(0), [np.zeros((1, 2))], 0.0
    while radius < 3:
        size = 0.2 + 0.3 * max(0, radius - 1.9)
        radius = 3 if radius + 1.4 * size > 3 else radius + 0.87 * size
        count = round(2 * np.pi * radius / size)
        angles = 2 * np.pi * (np.arange(count) + rng.random()) / count
        rings.append(radius * np.column_stack([np.cos(angles), np.sin(angles)]))
    points = np.vstack(rings)
    surface = sm.from_triangles(np.pad(points, [(0, 0), (0, 1)]), Delaunay(points).simplices)
    loads = 0.068 * 1.008 ** np.arange(16)
    path = sm.simulate(dataclasses.replace(bundled("tongue_buckling"), surface=surface, loads=loads, mesh_size=0.2))
    assert not path["unstable_modes"].any()
    assert (path.critical[0].kind, path.critical[0].modes) == ("bifurcation", 2)
    assert path.critical[0].load == pytest.approx(0.0753, rel=0.03)


def test_petsc_options_reach_the_factorisation(capfd):
    problem = dataclasses.replace(bundled("bulge"), mesh_size=0.5, loads=[0.01])
    sm.simulate(problem, petsc_options="-mat_mumps_icntl_7 2 -ksp_view")
    assert "ordering option effectively used after analysis): 2" in capfd.readouterr().out
    with pytest.raises(sm.InputError, match="cholesky"):
        sm.simulate(problem, petsc_options="-pc_type lu")

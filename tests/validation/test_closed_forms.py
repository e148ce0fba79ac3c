import pytest
from pytest import approx

from benchmarks.validation import buckling, inflation


@pytest.mark.parametrize(("buckle", "mesh_size"), [(buckling.strip, 0.5), (buckling.plate, 0.125)])
def test_flat_sheets_buckle_at_their_classical_loads(buckle, mesh_size):
    critical, exact = buckle(mesh_size)
    assert (critical.kind, critical.modes) == ("bifurcation", 1)
    assert critical.load == approx(exact, rel=0.002)


def test_a_sphere_buckles_at_its_classical_pressure():
    critical, exact = buckling.sphere(0.2, thickness=0.03)
    assert critical.load == approx(exact, rel=0.03)


@pytest.mark.parametrize(("errors", "mesh_size"), [(inflation.sphere_errors, 0.4), (inflation.plate_errors, 0.2)])
def test_pressure_gives_the_closed_forms(errors, mesh_size):
    found = errors(mesh_size)
    assert found == approx(dict.fromkeys(found, 0), abs=inflation.TOLERANCE)

import numpy as np
import pytest
from pytest import approx

from benchmarks.validation import roofs, shells, tweezers, vesicles
from benchmarks.validation.references import published

pytestmark = pytest.mark.usefixtures("data")


@pytest.mark.parametrize("build", [shells.cantilever, shells.slit_plate, shells.hemisphere])
def test_shells_follow_their_published_curves(build):
    benchmark = build()
    assert benchmark.deviation(benchmark.solve(coarsening=2)) < shells.TOLERANCE


def test_the_thin_roof_bifurcates_and_then_snaps_back_along_its_published_curve():
    path = roofs.solve(6.35, mesh_size=20.0)
    assert roofs.deviation(path, 6.35) < roofs.TOLERANCE
    assert [point.kind for point in path.critical[:2]] == ["bifurcation", "limit_point"]
    assert [point.load for point in path.critical[:2]] == approx([525, roofs.published_limit(6.35)], rel=0.01)
    shape = path.critical[0].shape
    centre = np.linalg.norm(shape.points[:, :2] - [254, 0], axis=1).argmin()
    assert abs(shape.point_fields["mode_1"][centre, 2]) < 1e-3  # one half rises as the other falls


@pytest.mark.parametrize(("branch", "volume", "mesh_size"), [("prolate", 0.9, 0.3), ("oblate", 0.65, 0.2)])
def test_vesicles_have_their_published_energies(branch, volume, mesh_size):
    path = vesicles.deflate(branch, [volume], mesh_size)
    (reached,), (energy,) = vesicles.reduced(path)
    assert reached == approx(volume, rel=0.002)
    assert energy == approx(np.interp(reached, *vesicles.published_curve(branch)), abs=vesicles.TOLERANCE)
    assert path["unstable_modes"][0] == 0


def test_a_red_cell_from_a_file_stretches_as_the_built_in_one_and_as_measured():
    built_in, imported = tweezers.stretch("mesh.size=0.8 um", 'loading.values=["31 pN"]')
    for column in ("axial_diameter", "transverse_diameter"):
        assert imported[column] / built_in[column] == approx(1, rel=tweezers.TOLERANCE)
    measured = published("data/cells/tweezers_mills2004.csv")
    low, high = (np.interp(31, measured["force_pN"], measured[f"axial_{end}_um"]) for end in ("low", "high"))
    assert low < built_in["axial_diameter"][0] / tweezers.MICRON < high

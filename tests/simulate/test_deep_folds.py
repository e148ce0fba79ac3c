"""A red cell that is sucked on until one of its folds closes."""

from dataclasses import replace

import pytest

import shellmodel as sm
from tests.known import bundled


def test_the_folds_are_followed_until_the_membrane_would_pass_through_itself():
    with pytest.raises(sm.SolverStopped, match="would pass through itself by the load 80") as stop:
        sm.simulate(replace(bundled("red_cell_aspiration"), loads=[70.0, 80.0]))
    (row,) = stop.value.path.rows
    assert (row["folds"], row["unstable_modes"]) == (4, 0)
    assert row["tongue_length"] == pytest.approx(2.554e-6, rel=0.01)  # computed on a mesh with twice the cells
    assert not any("may matter" in note for note in stop.value.path.notes)

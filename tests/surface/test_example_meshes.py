import runpy
from pathlib import Path

import meshio
import numpy as np

FOLDER = Path(__file__).parents[2] / "meshes"


def test_the_committed_meshes_are_what_the_script_writes(tmp_path):
    runpy.run_path(str(FOLDER / "generate.py"))["generate"](tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {path.name for path in FOLDER.iterdir() if path.suffix in (".off", ".msh")}
    for name in names:
        committed, fresh = meshio.read(FOLDER / name), meshio.read(tmp_path / name)
        assert abs(committed.points - fresh.points).max() < 1e-8 * abs(fresh.points).max()
        np.testing.assert_equal(committed.cells_dict, fresh.cells_dict)
        np.testing.assert_equal(committed.field_data, fresh.field_data)

import os
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: the tests share the cores

settings.register_profile("quick", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("quick")
# Hypothesis also draws literals from whichever modules are loaded, which would undo the seed.
providers._get_local_constants = Constants


@pytest.fixture(scope="session")
def data():
    """The folder of published results and real meshes, which is not part of the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not beside the checkout, in ../shared/data")
    return folder

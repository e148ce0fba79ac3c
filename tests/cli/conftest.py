import pytest

from shellmodel.case import bundled_cases, bundled_text
from tests.cli.commands import COARSE, shellmodel


@pytest.fixture(scope="session")
def cases(tmp_path_factory):
    """A folder with the bundled cases."""
    folder = tmp_path_factory.mktemp("cases")
    for name in bundled_cases():
        (folder / f"{name}.toml").write_text(bundled_text(name), "utf-8")
    return folder


@pytest.fixture(scope="session")
def bulge(cases):
    """The arguments for a case that solves in a moment."""
    return (cases / "bulge.toml", *COARSE)


@pytest.fixture(scope="session")
def solved(bulge, tmp_path_factory):
    """Its results. Copy them before changing them."""
    folder = tmp_path_factory.mktemp("solved")
    shellmodel("run", *bulge, "--out", folder)
    return folder

import pytest

from shellmodel.case import bundled_text, read_case


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    """Writes text or bytes to a file, and returns its path."""
    folder = tmp_path_factory.mktemp("case")

    def write(contents, name="case.toml"):
        file = folder / name
        file.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return file

    return write


@pytest.fixture(scope="session")
def bundled(write):
    """Reads a bundled case with overrides."""
    return lambda name, *overrides: read_case(write(bundled_text(name)), overrides)

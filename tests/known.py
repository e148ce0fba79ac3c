"""The bundled cases as problems."""

from importlib.resources import files

from shellmodel.case import read_case


def bundled(name, *overrides):
    return read_case(files("shellmodel.case") / "bundled" / f"{name}.toml", overrides).problem

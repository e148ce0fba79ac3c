"""The list of commands."""

from typing import Annotated

import typer

from shellmodel import __version__
from shellmodel.cli.compare import compare
from shellmodel.cli.ending import ending
from shellmodel.cli.fit import fit
from shellmodel.cli.identify import identify
from shellmodel.cli.init import init
from shellmodel.cli.mesh import info
from shellmodel.cli.moduli import moduli
from shellmodel.cli.output import one_voice
from shellmodel.cli.run import run
from shellmodel.cli.sweep import sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (init, run, moduli, compare, fit, identify, sweep):
    app.command()(command)
mesh = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Examine mesh files.")
mesh.command()(info)
app.add_typer(mesh, name="mesh")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"shellmodel {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Equilibria of spring-and-hinge membranes, solved in their continuum shell limit.

    Start with `shellmodel init`. Exit status: 0 done, 2 bad input, 3 stopped early with the converged loads kept.
    """


def main() -> None:
    with one_voice(), ending():
        app(prog_name="shellmodel")

"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file in TOML.", readable=False)]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.", readable=False)]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Change a value of the case. May be repeated."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results in the folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]

"""From the text of a case file to plain tables."""

import re
import tomllib
from typing import Any

from shellmodel.case.numbers import MINUS_SIGNS
from shellmodel.case.wording import printable
from shellmodel.errors import InputError

_TYPOGRAPHY = str.maketrans("“”„‘’\u00a0\u2009\u202f\u3000", '"""\'\'    ', "\u200b\ufeff\x1a") | MINUS_SIGNS
_PATH = re.compile(r'(?i)(file[ \t]*+=[ \t]*+")([^"\n]*+)')
_SEPARATOR = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
# tomllib takes quadratic time over the parts of a dotted key.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")
_HINTS = {
    r"=[ \t\[]*[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?+ *[^\W\d]": 'a value with a unit goes in quotes, as in "4 um"',
    r"= *[-+]?[0-9]+,": "numbers take a decimal point, and a list goes in [brackets]",
    r"[=\[, ]-?\.[0-9]|[0-9]\.(?![0-9])": "a decimal point needs a digit on each side, as in 0.5 or 5.0",
    r"= *(?:True|False|TRUE|FALSE)": "true and false are written in lower case",
    r"= *[^\W\d]": "text goes in quotes",
    r"^[\w ]+:": "write key = value",
}


def parse_toml(text: str) -> dict[str, Any]:
    """Also takes Windows paths, a Markdown fence, and the quotes, spaces and dashes of a word processor."""
    try:
        return _parse(text)
    except InputError:
        return _parse(re.sub(r"(?m)^```\w*$", "", text.translate(_TYPOGRAPHY)))


def _parse(text: str) -> dict[str, Any]:
    if _ENDLESS_KEY.search(text):
        raise InputError("has a key with dozens of dotted parts; no key of a case has more than four")
    # TOML would read the \n of "meshes\new.stl" as a line end.
    text = _PATH.sub(lambda path: path[1] + _SEPARATOR.sub("/", path[2]), text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from None
    except (RecursionError, ValueError):
        raise InputError("has brackets nested too deeply, or a number with thousands of digits; remove them") from None


def _explain(error: str, text: str) -> str:
    fault, _, place = error.rpartition(" (at ")
    lines = text.rstrip().split("\n")
    match = re.match(r"line (\d+)", place)
    number = min(int(match[1]), len(lines)) if match else len(lines)
    line = printable(lines[number - 1].strip())
    if fault.startswith("Cannot"):
        hint = "give each key and [table] once; [[support]] and [[probe]] repeat, in double brackets"
    else:
        hints = (hint for pattern, hint in _HINTS.items() if re.search(pattern, line.partition("#")[0]))
        hint = next(hints, "a case holds [table] headings and key = value lines, with every quote and bracket closed")
    return f"line {number} is not valid TOML ({printable(fault[:1].lower() + fault[1:])}): `{line}`; {hint}"

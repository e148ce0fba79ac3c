"""How messages quote what a user wrote, and guess what they meant."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

LONGEST_QUOTE = 70


def folded(name: str) -> str:
    """One spelling for names that differ only in letter case, hyphens or spaces."""
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def printable(text: str) -> str:
    """Short, and free of control characters."""
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "..."
    return "".join(letter if letter.isprintable() else " " if letter.isspace() else "?" for letter in text)


def quoted(value: Any) -> str:
    """A value as a case file spells it."""
    if isinstance(value, str):
        return f'"{printable(value)}"'
    if isinstance(value, list | dict):
        return "a table" if isinstance(value, dict) else f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > 1000:
        return "a number of hundreds of digits"
    return printable(str(value).lower())


def listed(names: Iterable[str], last: str = "or") -> str:
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    spellings = {folded(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(folded(name[:LONGEST_QUOTE]), spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about a name that is not among the known ones."""
    known = list(known)
    guess = closest(name, known)
    return f'did you mean "{guess}"?' if guess else f"use {listed(known)}"

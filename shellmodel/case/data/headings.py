"""What the heading of a column says: its quantity, its role and its unit."""

import functools
import re
from typing import NamedTuple

# The words that name each quantity. The first is its own name, which wins if two columns claim the quantity.
QUANTITIES = {
    "suction": "suction load pressure vacuum p dp δp deltap",
    "force": "force load f",
    "tongue_length": "tongue length projection protrusion l lp dl",
    "axial_diameter": "axial longitudinal major da",
    "transverse_diameter": "transverse transversal minor dt",
}
_ROLES = {
    "sem": "sem se stderr",
    "error": "error err sd std stdev stddev dev deviation sigma σ uncertainty ± dl",
    "low": "low lower lo",
    "high": "high upper hi",
}
_FILLERS = (
    "mean avg average measured applied aspiration aspirated stretching negative diameter diam axis standard of the"
)
_NOT_OF = {"tongue_length": "diameter diam transverse minor force f", "suction": "force f", "force": "pressure p"}
_WORDS = {word for words in (*QUANTITIES.values(), *_ROLES.values(), _FILLERS) for word in words.split()}
# A short word must stand alone, or the p of pN would be one. A long one may run on, as in TongueLength.
_WORD = "|".join(
    word + ("(?:s(?![a-z]))?" if len(word) > 3 else r"(?![^\W_])" * word.isalpha())
    for word in sorted(_WORDS, key=lambda word: (-len(word), word))
)
_GAP = r"[\s_,.:()\[\]{}$-]"
_LEADING = re.compile(rf"{_GAP}*+({_WORD})", re.IGNORECASE)
_TRAILING = re.compile(rf"{_GAP}({_WORD}){_GAP}*+$", re.IGNORECASE)
_SPELLINGS = ((r"\+/?-", "±"), (r"(?i)(?:[Δ∆]|delta)[ _]?p", "δp"), (r"(?i)\b([dl])[ _-]([atp])(?![a-z])", r"\1\2"))
_LONGEST = 100


class Heading(NamedTuple):
    """`quantity` is None for a bare "error". `role` is "value", "sem", "error", "low" or "high"."""

    quantity: str | None
    role: str
    unit: str
    rank: int


@functools.lru_cache(maxsize=1024)
def read_heading(text: str, quantities: tuple[str, ...]) -> Heading | None:
    """None for a column that is about something else. Whatever is not a known word is taken for the unit."""
    if len(text) > _LONGEST:
        return None
    for pattern, plain in _SPELLINGS:
        text = re.sub(pattern, plain, text)
    found = []
    while match := _LEADING.match(text):
        found.append(match[1].lower())
        text = text[match.end() :]
    while found and (match := _TRAILING.search(text)):
        found.append(match[1].lower())
        text = text[: match.start() + 1]
    words = {word if word in _WORDS else word.removesuffix("s") for word in found}
    named = [quantity for quantity in quantities if words & set(QUANTITIES[quantity].split())]
    roles = [role for role, names in _ROLES.items() if words & set(names.split())]
    if len(named) > 1 or not (named or roles):
        return None
    # "Tongue diameter" is no tongue length, but "axial length" is an axial diameter.
    if any(words & set(_NOT_OF[quantity].split()) for quantity in named if quantity in _NOT_OF):
        return None
    own_name = any(words & {QUANTITIES[quantity].split()[0], "load"} for quantity in named)
    rank = 0 if own_name else 2 if "dp" in words else 1
    return Heading(named[0] if named else None, roles[0] if roles else "value", bare_unit(text), rank)


def bare_unit(text: str) -> str:
    """Without the brackets, slash or "in" that set it off. [-] and [1] stand for no unit."""
    text = re.sub(r"^[\s_,.:/)\]}$-]*(?:in[\s_]+(?=\S))?", "", text).strip(" _.:$")
    if text[:1] in tuple("([{") and text[-1] in ")]}":
        text = re.sub(r"^in\s+", "", text[1:-1].strip())
        return "" if text in ("-", "–", "1") else text
    return text

"""Numbers as people type them, split from the unit that follows."""

import re
from typing import NamedTuple

MINUS_SIGNS = str.maketrans("−–‐‑", "----")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－", "0123456789.,+-")
_LONGEST = 200
_NUMBER = re.compile(
    r"""(?P<digits> [+-]? [.,]? [0-9] (?: [.,'’\s]? [0-9] )* \.? )
        (?: [eE] (?P<e> [+-]?[0-9]{1,4} ) | \s* [x×*·] \s* 10 (?: \^ | \*\* ) (?P<power> [+-]?[0-9]{1,4} ) )?
        \s* (?P<rest> .* )""",
    re.VERBOSE | re.DOTALL,
)
_DIGITS = {
    mark: re.compile(rf"([+-]?)([0-9]*|[1-9][0-9]{{0,2}}(?:[{group}'’\s][0-9]{{3}})+)(?:[{mark}]([0-9]*))?")
    for mark, group in {".": ",", ",": "."}.items()
}
_RECIPROCAL = re.compile(r"\s+1\s*/")


class Numeral(NamedTuple):
    """A written number, whose decimal mark may still be open, and the text after it."""

    digits: str
    exponent: int
    rest: str

    def value(self, mark: str) -> float | None:
        """The number if its decimal mark is `mark`, or None if it cannot be read so."""
        match = _DIGITS[mark].fullmatch(self.digits)
        if match is None:
            return None
        return float(f"{match[1]}{''.join(filter(str.isdigit, match[2]))}.{match[3] or 0}e{self.exponent}")


def numeral(text: str) -> Numeral | None:
    """The number that a text starts with, if any."""
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = re.sub("(?<=10)[⁰¹²³⁴-⁹⁻⁺]+", lambda power: f"^{power[0].translate(_SUPERSCRIPTS)}", text)
        text = text.translate(MINUS_SIGNS).translate(_FULL_WIDTH)
    match = _NUMBER.fullmatch(_RECIPROCAL.sub(" /", text.strip()))
    return Numeral(match["digits"], int(match["e"] or match["power"] or 0), match["rest"]) if match else None

"""A value written with its error."""

import math


def plus_minus(value: float, error: float) -> str:
    """The error to two digits, and the value to the same place. An unknown error is a question mark."""
    if not (math.isfinite(error) and error > 0 and value):
        return f"{value + 0:.6g} +- {'?' if math.isnan(error) else f'{error:.2g}'}"
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2
    return f"{_rounded(value, min(max(digits, 2), 9))} +- {_rounded(error, 2)}"


def _rounded(value: float, digits: int) -> str:
    if 10 ** (digits - 1) <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value:#.{digits}g}".removesuffix(".")

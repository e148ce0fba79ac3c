"""Turns a Python function of one scalar, written with UFL's or NumPy's functions, into a UFL expression."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import ufl

from shellmodel.material.symbolic import Expr, Symbol, scalar_form

UFL_FOR_NUMPY: dict[Any, Callable[..., Expr]] = {
    np.add: operator.add, np.subtract: operator.sub, np.multiply: operator.mul, np.divide: operator.truediv,
    np.power: operator.pow, np.float_power: operator.pow, np.negative: operator.neg, np.absolute: abs, np.fabs: abs,
    np.square: lambda x: x**2, np.reciprocal: lambda x: 1 / x, np.sqrt: ufl.sqrt, np.sign: ufl.sign,
    np.exp: ufl.exp, np.expm1: lambda x: ufl.exp(x) - 1, np.log: ufl.ln, np.log1p: lambda x: ufl.ln(1 + x),
    np.sin: ufl.sin, np.cos: ufl.cos, np.tan: ufl.tan, np.sinh: ufl.sinh, np.cosh: ufl.cosh, np.tanh: ufl.tanh,
    np.arcsin: ufl.asin, np.arccos: ufl.acos, np.arctan: ufl.atan,
    np.minimum: ufl.min_value, np.maximum: ufl.max_value, np.where: ufl.conditional,
    np.less: ufl.lt, np.less_equal: ufl.le, np.greater: ufl.gt, np.greater_equal: ufl.ge,
}  # fmt: skip


def trace(function: Callable[[Any], Any]) -> Expr:
    """function(Symbol(0)), as a scalar form."""
    return scalar_form(_plain(function(_Traced(Symbol(0)))))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.item()
    return value.ufl_operands[0] if isinstance(value, _Traced) else value


def _apply(operation: Callable[..., Expr], *operands: Any) -> Expr:
    result = operation(*map(_plain, operands))
    return result if isinstance(result, ufl.classes.Condition) else _Traced(result)


def _both_ways(operation: Callable[[Any, Any], Expr]) -> tuple[Callable[..., Expr], Callable[..., Expr]]:
    return lambda a, b: _apply(operation, a, b), lambda a, b: _apply(operation, b, a)


class _Traced(ufl.classes.Variable):
    """A UFL scalar that NumPy's functions accept too."""

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)
    __pow__, __rpow__ = _both_ways(operator.pow)

    def __neg__(self) -> Expr:
        return _apply(operator.neg, self)

    def __abs__(self) -> Expr:
        return _apply(abs, self)

    def __bool__(self) -> bool:
        raise TypeError("a symbol is neither true nor false")

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any) -> Expr:
        return self.__array_function__(ufunc, (), operands, {})

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Expr:
        if function not in UFL_FOR_NUMPY:
            raise TypeError(f"numpy.{function.__name__} has no counterpart in UFL")
        return _apply(UFL_FOR_NUMPY[function], *operands)

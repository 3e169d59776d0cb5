"""What makes a node work with SymPy's own `evalf` and `lambdify`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

from symcount.errors import LimitError, PrecisionError
from symcount.evaluation.estimates import allowing_estimates, warning_of_estimates
from symcount.evaluation.evaluators import approximate
from symcount.evaluation.isolation import isolated
from symcount.evaluation.program import ordered_symbols
from symcount.evaluation.refinement import Goal, Point, Refiner, compiled
from symcount.inputs import as_expr

# SymPy calls evalf by itself to find signs and to order terms; it asks for at most this much.
_INCIDENTAL_BITS = 72

# Generated code names a node by its place here, so no text of the user's is ever compiled.
_PRINTED: list[Refiner] = []
_PLACES: dict[sp.Expr, int] = {}


def is_constant(expr: sp.Expr) -> bool:
    """Like `is_number`, which is false for anything that holds a tuple or a bound variable."""
    return not (expr.free_symbols or expr.has(AppliedUndef))


class Binder(sp.Lambda):
    """A Lambda that `sympy.cse` does not enter, since it would lift the variable out of its scope.

    `cse` takes the parts of an iterable to be its items, so it sees only the free symbols.
    """

    def __iter__(self) -> Iterator[sp.Symbol]:
        return iter(ordered_symbols(self))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return sp.Lambda, self.args  # the node that holds it makes it a Binder again


class Certified:
    """A node whose numerical values, however they are asked for, come from the evaluator."""

    is_commutative = True

    def _eval_evalf(self: sp.Expr, prec: int) -> sp.Expr | None:
        if not is_constant(self):
            return None
        try:
            value = _rough_value(self) if prec <= _INCIDENTAL_BITS else _value(self, prec)
        except (PrecisionError, LimitError):
            return None  # SymPy's way to refuse: the expression stays as it is
        return sp.Expr._from_mpmath(value, prec)

    def _mpmathcode(self, printer: Any) -> str:
        return _call(self, printer, symcount_mpmath.__name__)

    def _numpycode(self, printer: Any) -> str:
        return _call(self, printer, symcount_numpy.__name__)


@isolated
def _approximate(refiner: Refiner, point: Point, goal: Goal) -> Any:
    with warning_of_estimates():
        return approximate(refiner, point, goal)


def _value(node: sp.Expr, bits: int) -> Any:
    return _approximate(compiled(as_expr(node)), (), Goal(bits + 4))


@lru_cache(maxsize=512)
def _rough_value(node: sp.Expr) -> Any:
    with allowing_estimates():
        return _value(node, _INCIDENTAL_BITS)


def _call(node: sp.Expr, printer: Any, entry: str) -> str:
    if node not in _PLACES:
        _PRINTED.append(refiner := compiled(as_expr(node)))
        _PLACES[node] = _PRINTED.index(refiner)
    arguments = [str(_PLACES[node]), *map(printer._print, _PRINTED[_PLACES[node]].symbols)]
    return f"{printer._module_format(f'{__name__}.{entry}')}({', '.join(arguments)})"


def symcount_mpmath(place: int, *values: Any) -> Any:
    """The value of a printed node at mpmath's current precision."""
    point = [as_expr(value) for value in values]
    return +_approximate(_PRINTED[place], point, Goal(mpmath.mp.prec + 4))


def symcount_numpy(place: int, *values: Any) -> Any:
    """The values of a printed node on arrays, each right to double precision."""
    import numpy as np

    def one(*numbers: Any) -> float | complex:
        if not all(map(np.isfinite, numbers)):
            return np.nan
        value = _approximate(_PRINTED[place], [as_expr(n) for n in numbers], Goal(56))
        return complex(value) if isinstance(value, mpmath.mpc) else float(value)

    arrays = np.broadcast_arrays(*values) if values else ()
    shape = arrays[0].shape if arrays else ()
    results = [one(*(array[index] for array in arrays)) for index in np.ndindex(shape)]
    return np.array(results).reshape(shape)[()]

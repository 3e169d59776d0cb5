"""`evaluate`, `enclose` and `lambdify`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import count
from typing import Any, TypeVar

import sympy as sp
from flint import acb

from symcount.algebra.held import substitute
from symcount.errors import (
    DomainError,
    LimitError,
    PrecisionError,
    UncertifiedWarning,
)
from symcount.evaluation.conversion import Enclosure, to_mpmath
from symcount.evaluation.decimals import nearest
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.program import ordered_symbols
from symcount.evaluation.refinement import Goal, Refiner
from symcount.inputs import as_count, as_expr, as_substitution, as_symbol, shown
from symcount.kernels.balls import PRECISION_LOCK, Number, ball

Result = TypeVar("Result")

MAX_DIGITS = 20_000
_MAX_WORKING_DIGITS = 1_000_000

# What each assumption of a symbol asks of a fraction p/q.
_ASSUMPTIONS: dict[str, Callable[[int, int], bool]] = {
    "real": lambda p, q: True,
    "integer": lambda p, q: q == 1,
    "nonnegative": lambda p, q: p >= 0,
    "nonpositive": lambda p, q: p <= 0,
    "even": lambda p, q: p % 2 == 0,
    "odd": lambda p, q: p % 2 == 1,
}


def evaluate(
    expr: Any, digits: int = 30, subs: Any = None, *, max_digits: int | None = None
) -> Any:
    """The value of `expr`, an mpf or mpc with relative error below 10^-digits.

    `subs` maps symbols, or their names, to numbers. A list of expressions gives a list of values.
    `max_digits` is the working precision at which to give up on a value that may be zero.
    """
    goal = goal_for(digits, max_digits)
    if isinstance(expr, (list, tuple)):
        return [approximate(*_prepare(item, subs), goal) for item in expr]
    return approximate(*_prepare(expr, subs), goal)


def enclose(
    expr: Any, digits: int = 30, subs: Any = None, *, max_digits: int | None = None
) -> Enclosure:
    """An interval that provably holds the real `expr`, of relative width below 10^-digits."""
    goal = goal_for(digits, max_digits)
    refiner, point = _prepare(expr, subs)

    def as_enclosure(value: Number) -> Enclosure:
        if isinstance(value, acb):
            if not value.imag.contains(0):
                raise DomainError(f"enclose needs a real value, not {value.str(8)}; use re and im")
            if not refiner.at(point).is_extended_real:
                raise PrecisionError("the value could not be shown to be real; enclose re(expr)")
        return Enclosure.of(ball(value).real)

    with allowing_estimates(False):
        return refiner.refine(point, goal, as_enclosure)


def decimal_string(expr: Any, digits: int = 30, subs: Any = None) -> str:
    """`expr` correctly rounded to `digits` significant digits, as text."""
    goal, attempts = goal_for(digits), count()
    # A ball that still holds a tie after two refinements is taken to be one.
    return _warn_of_estimates(
        *_prepare(expr, subs),
        goal,
        lambda value: nearest(value, int(digits), settle_ties=next(attempts) >= 3),
    )


def certified_sign(expr: Any, subs: Any = None) -> int | None:
    """The sign of a real value, or None if it cannot be established quickly."""

    def sign(value: Number) -> int:
        if isinstance(value, acb):
            raise PrecisionError("a complex value has no sign")
        return (value > 0) - (value < 0)

    refiner, point = _prepare(expr, subs)
    try:
        with allowing_estimates(False):
            return refiner.refine(point, Goal(8, most_bits=1000, zero_proof_seconds=1), sign)
    except (PrecisionError, LimitError):
        return None


def lambdify(
    args: Any, expr: Any, digits: int = 30, *, assuming: Any = (), max_digits: int | None = None
) -> Evaluator:
    """Compile `expr` to a picklable function of `args`, with the promise of `evaluate`.

    Sequences passed to the function are taken elementwise. It refuses a point that breaks a
    condition in `assuming`, such as `X.domain`.
    """
    return Evaluator(args, expr, digits, assuming, max_digits)


class Evaluator:
    """A compiled expression. Call it with one number, or one sequence, for each symbol."""

    def __init__(
        self, args: Any, expr: Any, digits: int, assuming: Any, max_digits: int | None
    ) -> None:
        self._goal = goal_for(digits, max_digits)
        listed = args if isinstance(args, Iterable) and not isinstance(args, str) else [args]
        self._symbols = tuple(as_symbol(symbol, "an argument of lambdify") for symbol in listed)
        if len(set(self._symbols)) < len(self._symbols):
            raise DomainError(f"the arguments {self._symbols} of lambdify repeat a symbol")
        self._many = isinstance(expr, (list, tuple))
        conditions = assuming if isinstance(assuming, Iterable) else [assuming]
        if not all(isinstance(c, (bool, sp.logic.boolalg.Boolean)) for c in conditions):
            raise DomainError(f"assuming = {shown(assuming)}, but it must hold SymPy conditions")
        self._conditions = sp.And.make_args(self._in_own_symbols(sp.And(*conditions)))
        with PRECISION_LOCK:
            exprs = [_as_formula(item) for item in (expr if self._many else [expr])]
            self._refiners = [Refiner(self._in_own_symbols(e), self._symbols) for e in exprs]
        self._recipe = (
            self._symbols,
            exprs if self._many else exprs[0],
            digits,
            assuming,
            max_digits,
        )

    def _in_own_symbols(self, expr: sp.Basic) -> sp.Basic:
        strangers = expr.free_symbols - set(self._symbols)
        namesakes = as_substitution({s: s for s in self._symbols}, strangers)
        _require_values(strangers - set(namesakes), "add it to the arguments of lambdify")
        return substitute(expr, namesakes) if namesakes else expr

    def __call__(self, *values: Any, **named: Any) -> Any:
        rest = [symbol.name for symbol in self._symbols[len(values) :]]
        if len(values) > len(self._symbols) or set(named) != set(rest):
            raise TypeError(f"expected one value for each of {self._symbols}")
        return self._broadcast([*values, *(named[name] for name in rest)])

    def _broadcast(self, values: list[Any]) -> Any:
        lengths = {len(value) for value in values if _is_sequence(value)}
        if len(lengths) > 1:
            raise DomainError(f"the sequences have different lengths: {sorted(lengths)}")
        if lengths:
            columns = [list(v) if _is_sequence(v) else [v] * max(lengths) for v in values]
            return [self._broadcast(list(row)) for row in zip(*columns, strict=True)]
        point = [_checked(*pair) for pair in zip(self._symbols, values, strict=True)]
        for condition in self._conditions:
            if condition is not sp.true:
                _require(condition, dict(zip(self._symbols, point, strict=True)))
        results = [approximate(refiner, point, self._goal) for refiner in self._refiners]
        return results if self._many else results[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, self._recipe

    def __repr__(self) -> str:
        symbols, expr, digits, *_ = self._recipe
        return f"lambdify({symbols}, {shown(expr)}, digits={digits})"


def goal_for(digits: Any, max_digits: Any = None) -> Goal:
    if type(digits) is not int or not 0 < digits <= MAX_DIGITS:
        digits = as_count(digits, "digits", MAX_DIGITS)
    if digits == 0:
        raise DomainError("digits = 0, but it must be at least 1")
    most = max_digits and as_count(max_digits, "max_digits", _MAX_WORKING_DIGITS)
    # Four spare bits cover the width being twice the radius, and the final rounding.
    return Goal(math.ceil(digits * math.log2(10)) + 4, most and math.ceil(most * math.log2(10)))


def approximate(refiner: Refiner, point: Sequence[sp.Expr], goal: Goal) -> Any:
    return _warn_of_estimates(refiner, point, goal, lambda v: to_mpmath(ball(v), goal.bits + 8))


def _warn_of_estimates(
    refiner: Refiner,
    point: Sequence[sp.Expr],
    goal: Goal,
    accept: Callable[[Number], Result | None],
) -> Result:
    with allowing_estimates() as reasons:
        result = refiner.refine(point, goal, accept)
    if reasons:
        warnings.warn(f"{min(reasons)}; its error is estimated", UncertifiedWarning, stacklevel=4)
    return result


@lru_cache(maxsize=128)
def compiled(expr: sp.Expr) -> Refiner:
    with PRECISION_LOCK:
        return Refiner(expr, ordered_symbols(expr))


def _as_formula(expr: Any) -> sp.Expr:
    with PRECISION_LOCK:
        return as_expr(expr, "the expression", infinite=True)


def _prepare(expr: Any, subs: Any) -> tuple[Refiner, list[sp.Expr]]:
    refiner = compiled(_as_formula(expr))
    given = as_substitution(subs, refiner.symbols)
    _require_values(set(refiner.symbols) - set(given), "give one in subs")
    return refiner, [_checked(symbol, given[symbol]) for symbol in refiner.symbols]


def _require_values(symbols: set[sp.Symbol], advice: str) -> None:
    if symbols:
        raise DomainError(f"no value for {', '.join(sorted(map(str, symbols)))}; {advice}")


def _checked(symbol: sp.Symbol, value: Any) -> sp.Expr:
    """`value`, if it keeps the assumptions under which SymPy has simplified the expression.

    Zero passes for a positive symbol, since edge cases such as α = 0 are asked for that way.
    """
    number = as_expr(value, symbol.name)
    if not number.is_Rational and number.free_symbols:
        raise DomainError(f"{symbol.name} = {shown(number)}, but it must be a number")
    # SymPy takes a hundred times as long to deduce these, even for a new rational.
    declared = symbol.assumptions0
    for assumption, holds in _ASSUMPTIONS.items():
        if declared.get(assumption) and (
            not holds(number.p, number.q)
            if number.is_Rational
            else getattr(number, f"is_{assumption}") is False
        ):
            raise DomainError(f"{symbol.name} = {shown(number)}, but its symbol is {assumption}")
    return number


def _require(condition: sp.Basic, point: dict[sp.Symbol, sp.Expr]) -> None:
    with PRECISION_LOCK:
        if substitute(condition, point) is not sp.true:
            used = (f"{s} = {shown(point[s])}" for s in ordered_symbols(condition))
            raise DomainError(f"{', '.join(used)}, but the rule is {shown(condition)}")


def _is_sequence(value: Any) -> bool:
    return isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0

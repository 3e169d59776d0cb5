"""`evaluate`, `enclose`, `decimal_string` and `lambdify`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, TypeVar

import sympy as sp
from flint import acb

from symcount.algebra.held import held_power
from symcount.budget import SECOND, counting
from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.continuity import require_continuity, warn_of_excluded_counts
from symcount.evaluation.conversion import Enclosure, to_mpmath
from symcount.evaluation.decimals import nearest
from symcount.evaluation.domain import Domain, checked_value
from symcount.evaluation.estimates import allowing_estimates, warning_of_estimates
from symcount.evaluation.forms import difference
from symcount.evaluation.isolation import isolated
from symcount.evaluation.refinement import Goal, Point, Refiner, compiled
from symcount.inputs import as_count, as_expr, as_substitution, as_symbol, shown
from symcount.kernels.balls import Number, ball
from symcount.kernels.work import Forecast
from symcount.stored import public_call

Result = TypeVar("Result")

MAX_DIGITS = 20_000
_MAX_WORKING_DIGITS = 1_000_000
_QUICK_SIGN = Goal(8, most_bits=1000, search_units=SECOND)


@isolated
def evaluate(
    expr: Any,
    digits: int = 30,
    subs: Any = None,
    *,
    assuming: Any = (),
    max_digits: int | None = None,
) -> Any:
    """The value of `expr`, an mpf or mpc with relative error below 10^-digits.

    `subs` maps symbols, or their names, to numbers. A list of expressions gives a list of values.
    A point that breaks `assuming`, a condition, a distribution or a list of those, is refused.
    `max_digits` is the working precision at which to give up on a value that may be zero.
    """
    goal, many = goal_for(digits, max_digits), isinstance(expr, (list, tuple))
    with warning_of_estimates():
        tasks = _prepare(expr if many else [expr], subs, assuming, goal)
        values = [approximate(refiner, point, goal) for refiner, point in tasks]
    return values if many else values[0]


@isolated
def enclose(
    expr: Any,
    digits: int = 30,
    subs: Any = None,
    *,
    assuming: Any = (),
    max_digits: int | None = None,
) -> Enclosure:
    """An interval that provably holds the real `expr`, of relative width below 10^-digits."""
    goal = goal_for(digits, max_digits)

    def as_enclosure(value: Number) -> Enclosure:
        if isinstance(value, acb):
            if not value.imag.contains(0):
                raise DomainError(f"enclose needs a real value, not {value.str(8)}; use re and im")
            refiner.require_real(point, goal)
        return Enclosure.of(ball(value).real)

    with allowing_estimates(False):
        ((refiner, point),) = _prepare([expr], subs, assuming, goal)
        return refiner.refine(point, goal, as_enclosure)


@isolated
def decimal_string(
    expr: Any,
    digits: int = 30,
    subs: Any = None,
    *,
    assuming: Any = (),
    max_digits: int | None = None,
) -> str:
    """`expr` correctly rounded to `digits` significant digits, as text. A tie goes to even."""
    goal = goal_for(digits, max_digits)

    def side_of_tie(is_complex: bool, index: int, below: int, place: int) -> int:
        part = (sp.re, sp.im)[index](refiner.expr, evaluate=False) if is_complex else refiner.expr
        tie = sp.Rational(2 * below + 1, 2) * held_power(10, place)
        try:
            return Refiner(difference(part, tie), refiner.symbols).sign(
                point, replace(goal, bits=4)
            )
        except PrecisionError:
            raise PrecisionError(
                f"the value is too near the tie {shown(tie)} to be rounded; "
                "ask for one more digit, or pass max_digits to work harder"
            ) from None

    def as_text(value: Number) -> str | None:
        return nearest(value, count, partial(side_of_tie, isinstance(value, acb)))

    count = digits if type(digits) is int else as_count(digits, "digits")
    with warning_of_estimates():
        ((refiner, point),) = _prepare([expr], subs, assuming, goal)
        return refiner.refine(point, goal, as_text)


@isolated
def certified_sign(expr: Any, subs: Any = None) -> int | None:
    """The sign of a real value, or None if it cannot be established quickly."""

    def sign(value: Number) -> int:
        if isinstance(value, acb):
            raise PrecisionError("a complex value has no sign")
        return (value > 0) - (value < 0)

    try:
        with allowing_estimates(False):
            ((refiner, point),) = _prepare([expr], subs, (), _QUICK_SIGN)
            return refiner.refine(point, _QUICK_SIGN, sign)
    except (PrecisionError, LimitError):
        return None


def lambdify(
    args: Any, expr: Any, digits: int = 30, *, assuming: Any = (), max_digits: int | None = None
) -> Evaluator:
    """Compile `expr` to a picklable function of `args`, with the promise of `evaluate`.

    Sequences passed to the function are taken elementwise. It refuses a point that breaks
    `assuming`: a condition, a distribution, or a list of those.
    """
    return Evaluator(args, expr, digits, assuming, max_digits)


class Evaluator:
    """A compiled expression. Call it with one number, or one sequence, for each symbol."""

    # Stored pickles call this with these five arguments.
    @isolated
    def __init__(
        self, args: Any, expr: Any, digits: int, assuming: Any, max_digits: int | None
    ) -> None:
        self._goal = goal_for(digits, max_digits)
        listed = args if isinstance(args, Iterable) and not isinstance(args, str) else [args]
        self._symbols = tuple(as_symbol(symbol, "an argument of lambdify") for symbol in listed)
        if len(set(self._symbols)) < len(self._symbols):
            raise DomainError(f"the arguments {self._symbols} of lambdify repeat a symbol")
        self._many = isinstance(expr, (list, tuple))
        assuming = list(assuming) if isinstance(assuming, Iterator) else assuming
        self._refiners = list(map(_refiner, expr if self._many else [expr]))
        self._domain, exprs = Domain(assuming), [refiner.expr for refiner in self._refiners]
        places = {symbol: place for place, symbol in enumerate(self._symbols)}
        self._places = places | _given(
            places, self._refiners, self._domain, "add it to the arguments of lambdify"
        )
        formula = exprs if self._many else exprs[0]
        self._recipe = (self._symbols, formula, digits, assuming, max_digits)

    @isolated
    def __call__(self, *values: Any, **named: Any) -> Any:
        rest = [symbol.name for symbol in self._symbols[len(values) :]]
        if len(values) > len(self._symbols) or set(named) != set(rest):
            raise TypeError(f"expected one value for each of {self._symbols}")
        row = [*values, *(named[name] for name in rest)]
        with warning_of_estimates():
            if not any(map(_is_sequence, row)):
                return self._at(row)
            forecast = Forecast(max(map(_size, row)), "values", "pass fewer in each call")
            with counting() as meter:

                def counted(row: Sequence[Any]) -> Any:
                    forecast.check()
                    before, result = meter.spent, self._at(row)
                    forecast.record(meter.spent - before)
                    return result

                return _broadcast(counted, row)

    def _at_counts(self, last: int) -> list[Any]:
        """One formula at 0, 1, …, with no check of each: its one symbol stands for any count."""
        (refiner,), counts = self._refiners, map(sp.Integer, range(last + 1))
        with warning_of_estimates():
            return [approximate(refiner, [x] * len(refiner.symbols), self._goal) for x in counts]

    def _at(self, row: Sequence[Any]) -> Any:
        given = {symbol: row[place] for symbol, place in self._places.items()}
        warn_of_excluded_counts(given)
        tasks = _admit(given, self._refiners, self._domain, self._goal)
        results = [approximate(refiner, point, self._goal) for refiner, point in tasks]
        return results if self._many else results[0]

    def __reduce__(self) -> tuple[Any, ...]:
        *arguments, assuming, max_digits = self._recipe
        return public_call("lambdify", *arguments, assuming=assuming, max_digits=max_digits)

    @isolated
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


def approximate(refiner: Refiner, point: Point, goal: Goal) -> Any:
    return refiner.refine(point, goal, lambda value: to_mpmath(ball(value), goal.bits + 8))


def _refiner(expr: Any) -> Refiner:
    return (_remembered if isinstance(expr, sp.Expr) else _compile)(expr)


def _compile(expr: Any) -> Refiner:
    return compiled(as_expr(expr, "the expression", infinite=True))


_remembered = lru_cache(maxsize=128)(_compile)  # reading a formula can take longer than running it


def _prepare(
    exprs: Iterable[Any], subs: Any, assuming: Any, goal: Goal
) -> list[tuple[Refiner, Point]]:
    refiners, domain = list(map(_refiner, exprs)), Domain(assuming)
    given = _given(subs, refiners, domain, "give one in subs")
    warn_of_excluded_counts({**subs, **given} if isinstance(subs, Mapping) else given)
    return _admit(given, refiners, domain, goal)


def _given(subs: Any, refiners: list[Refiner], domain: Domain, advice: str) -> dict[sp.Symbol, Any]:
    needed = domain.symbols.union(*(refiner.symbols for refiner in refiners))
    given = as_substitution(subs, needed | domain.parameters)
    if missing := needed - set(given):
        raise DomainError(f"no value for {', '.join(sorted(map(str, missing)))}; {advice}")
    return given


def _admit(
    given: dict[sp.Symbol, Any], refiners: list[Refiner], domain: Domain, goal: Goal
) -> list[tuple[Refiner, Point]]:
    """Each expression with its point, once the values have passed every check."""
    values = {symbol: checked_value(symbol, value) for symbol, value in given.items()}
    domain.require(values)
    tasks: list[tuple[Refiner, Point]] = [(r, [values[s] for s in r.symbols]) for r in refiners]
    for refiner, point in tasks:
        require_continuity(refiner, point, goal)
    return tasks


def _broadcast(function: Callable[[Sequence[Any]], Any], values: Sequence[Any]) -> Any:
    lengths = {len(value) for value in values if _is_sequence(value)}
    if len(lengths) > 1:
        raise DomainError(f"the sequences have different lengths: {sorted(lengths)}")
    if not lengths:
        return function(values)
    columns = [v if _is_sequence(v) else [v] * max(lengths) for v in values]
    return [_broadcast(function, row) for row in zip(*columns, strict=True)]


def _size(value: Any) -> int:
    """How many numbers `value` holds, if its rows are alike."""
    if isinstance(value, range):  # whose len can overflow
        return max(0, -((value.start - value.stop) // value.step))
    if not _is_sequence(value):
        return 1
    return len(value) and len(value) * _size(next(iter(value)))


def _is_sequence(value: Any) -> bool:
    return isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0

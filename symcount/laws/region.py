"""The values that a law's symbols may take: points among them, and what holds at all of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from itertools import islice
from random import Random
from typing import NamedTuple

import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.decisions import decided
from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import substitute
from symcount.errors import SymcountError
from symcount.evaluation.program import ordered_symbols
from symcount.special.expansions.series import sample_points

_TRIES = 80
_SHARES = [sp.Rational(n, 23) for n in (10, 16, 5, 19, 13, 8, 2, 21)]
_MOST_CASES = 16
_ORDERS = sp.Lt, sp.Le, sp.Gt, sp.Ge


class _Bound(NamedTuple):
    value: sp.Expr
    is_closed: bool


class Region:
    """Where all of `conditions` hold, with the symbols' own assumptions."""

    def __init__(self, conditions: sp.Basic = sp.true) -> None:
        self.conditions = conditions

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and self.conditions == other.conditions

    def __hash__(self) -> int:
        return hash(self.conditions)

    @cached_property
    def _bounds(self) -> dict[sp.Symbol, dict[int, _Bound]]:
        """A lower (+1) and an upper (−1) bound for each symbol, in symbols that do not lead back.

        A condition that gives none is left out, which only makes the region larger.
        """
        bounds: dict[sp.Symbol, dict[int, _Bound]] = {}

        def leads_to(expr: sp.Expr, goal: sp.Symbol) -> bool:
            further = (b.value for s in expr.free_symbols for b in bounds.get(s, {}).values())
            return expr.has_free(goal) or any(leads_to(value, goal) for value in further)

        rules = [rule for rule in sp.And.make_args(self.conditions) if rule.is_Relational]
        for rule in sorted(sp.ordered(rules), key=lambda rule: len(rule.free_symbols)):
            found = [c for c in _bounds_from(rule) if not leads_to(c[2].value, c[0])]
            if found:
                symbol, side, bound = min(found, key=lambda c: c[1] in bounds.get(c[0], ()))
                own = bounds.setdefault(symbol, {})
                if isinstance(rule, sp.Eq):
                    own |= {1: bound, -1: bound}
                elif side not in own or not (side * (own[side].value - bound.value)).is_positive:
                    own[side] = bound
        return bounds

    def _ends(self, symbol: sp.Symbol) -> tuple[_Bound | None, _Bound | None]:
        own = self._bounds.get(symbol, {})
        zero = _Bound(sp.S.Zero, symbol.is_zero is not False)
        low = own.get(1, zero if symbol.is_nonnegative else None)
        return low, own.get(-1, zero if symbol.is_nonpositive else None)

    def _placed(self, symbol: sp.Symbol, share: sp.Expr) -> sp.Expr:
        """A value that covers the inside of the symbol's range as `share` covers (0, 1)."""
        low, high = self._ends(symbol)
        if low and high:
            return low.value + (high.value - low.value) * share
        if low:
            return low.value + 3 * share / (1 - share)
        return high.value - 3 * share / (1 - share) if high else 6 * share - 2

    @lru_cache(maxsize=2048)  # noqa: B019 - regions are small and immutable
    def decide(self, condition: sp.Basic) -> sp.Basic:
        """`condition`, less the comparisons that are true throughout, or false throughout."""
        if not condition.free_symbols or self.conditions is sp.true:
            return condition
        if isinstance(condition, (sp.And, sp.Or)):
            return condition.func(*map(self.decide, condition.args))
        if condition in sp.And.make_args(self.conditions):
            return sp.true
        if self._follows(condition):
            return sp.true
        if not (condition.is_Relational and condition.free_symbols & set(self._bounds)):
            return condition
        gap = condition.lhs - condition.rhs
        if gap.has(sp.Lambda, sp.Integral, sp.Piecewise, sp.oo, -sp.oo):
            return condition
        cases = list(islice(self._cases(gap, {}), _MOST_CASES + 1))
        if len(cases) > _MOST_CASES or any(case.has(sp.nan, sp.zoo) for case in cases):
            return condition
        try:
            truths = {decided(condition.func, _factored(case), sp.S.Zero) for case in cases}
        except TypeError:  # not real, at a point that a condition which was left out forbids
            return condition
        return truths.pop() if truths in ({sp.true}, {sp.false}) else condition

    def _follows(self, condition: sp.Basic) -> bool:
        """Whether one rule says as much, but for a number added to one side."""
        if not isinstance(condition, _ORDERS):
            return False
        for rule in sp.And.make_args(self.conditions):
            if isinstance(rule, _ORDERS):
                spare = (condition.gts - condition.lts) - (rule.gts - rule.lts)
                is_enough = rule == rule.strict or condition != condition.strict
                if spare.is_Rational and (spare > 0 or (spare == 0 and is_enough)):
                    return True
        return False

    def _cases(self, expr: sp.Expr, chosen: Mapping[sp.Symbol, sp.Expr]) -> Iterator[sp.Expr]:
        """`expr` in free positive symbols: inside the region, and on each closed face of it."""
        bounded = [symbol for symbol in ordered_symbols(expr) if symbol in self._bounds]
        if not bounded:
            yield expr
            return
        symbol, x = bounded[0], sp.Dummy(positive=True)
        faces = [end.value for end in self._ends(symbol) if end and end.is_closed]
        # A bound may bring back a symbol that was replaced before, and must mean the same by it.
        values = (
            [chosen[symbol]] if symbol in chosen else [self._placed(symbol, x / (1 + x)), *faces]
        )
        for value in values:
            yield from self._cases(substitute(expr, {symbol: value}), {**chosen, symbol: value})

    def points(self, expr: sp.Basic) -> Iterator[dict[sp.Symbol, sp.Expr]]:
        """Unremarkable values in the region, for its symbols and those of `expr`."""
        whole, seen = sp.Tuple(expr, self.conditions), []
        symbols, random = ordered_symbols(whole), Random(0)
        usual = list(sample_points(whole))
        for attempt in range(_TRIES if symbols else 1):
            point = usual[attempt] if attempt < len(usual) else self._drawn(symbols, random)
            if point not in seen and self._holds_at(point):
                yield point
            seen.append(point)

    def _drawn(self, symbols: Sequence[sp.Symbol], random: Random) -> dict[sp.Symbol, sp.Expr]:
        @cache
        def value(symbol: sp.Symbol) -> sp.Expr:
            placed = self._placed(symbol, random.choice(_SHARES))
            number = substitute(placed, {s: value(s) for s in ordered_symbols(placed)})
            return sp.ceiling(number) if symbol.is_integer else number

        return {symbol: value(symbol) for symbol in symbols}

    def _holds_at(self, point: dict[sp.Symbol, sp.Expr]) -> bool:
        if any((s.is_positive and not v.is_positive) or not v.is_real for s, v in point.items()):
            return False
        try:
            return substitute(self.conditions, point) is sp.true
        except (SymcountError, TypeError):
            return False


def without_repeats(conditions: sp.Basic) -> sp.Basic:
    """A conjunction, less each part that follows from the others."""
    kept = list(sp.ordered(sp.And.make_args(conditions)))
    for rule in list(kept) if len(kept) > 1 else ():
        if Region(sp.And(*(other for other in kept if other != rule))).decide(rule) is sp.true:
            kept.remove(rule)
    return sp.And(*kept)


def _bounds_from(rule: Relational) -> Iterator[tuple[sp.Symbol, int, _Bound]]:
    if isinstance(rule, sp.Ne) or not isinstance(rule.lhs, sp.Expr):
        return
    slack = rule.lhs - rule.rhs if isinstance(rule, sp.Eq) else rule.gts - rule.lts
    for symbol in ordered_symbols(slack) if not slack.has(sp.oo, -sp.oo) else ():
        line = linear_parts(slack, symbol)
        if line and (line[0].is_positive or line[0].is_negative):
            bound = _Bound(-line[1] / line[0], not isinstance(rule, (sp.Lt, sp.Gt)))
            yield symbol, 1 if line[0].is_positive else -1, bound


def _factored(expr: sp.Expr) -> sp.Expr:
    """With each rational sum as a product, whose sign shows."""
    if expr.is_Add and expr.is_rational_function():
        return sp.factor(expr)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.Abs)):
        return expr
    rebuilt = substitute(expr, {part: _factored(part) for part in expr.args})
    return sp.factor(rebuilt) if rebuilt.is_Add and rebuilt.is_rational_function() else rebuilt

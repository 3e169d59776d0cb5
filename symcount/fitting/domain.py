"""The ranges and joint rules of a distribution's free symbols.

Conditions of other shapes are not lost: the likelihood refuses a point that breaks them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symcount.fitting.ranges import Range, Rule
from symcount.laws import CountDistribution

Symbols = dict[str, sp.Symbol]


def as_range(interval: sp.Interval) -> Range:
    closed = not interval.left_open, not interval.right_open
    return Range(float(interval.start), float(interval.end), *closed)


def ranges_of(template: CountDistribution, symbols: Symbols) -> dict[str, Range]:
    ranges = dict.fromkeys(symbols, Range())
    conditions = [*_inequalities(template.domain), *_declared(template)]
    for name, symbol in symbols.items():
        for slack, closed in [*_assumed(symbol), *conditions]:
            if slack.free_symbols != {symbol}:
                continue
            slope = slack.diff(symbol)
            if slope.is_number and slope != 0:
                end = float(-slack.subs(symbol, 0) / slope)
                ranges[name] = ranges[name].cut(-1 if slope > 0 else 1, end, closed)
    return ranges


def rules_of(template: CountDistribution, symbols: Symbols, ranges: dict[str, Range]) -> list[Rule]:
    signed = {
        symbol: sp.Dummy(positive=True) if ranges[name].low >= 0 else sp.Dummy(real=True)
        for name, symbol in symbols.items()
    }
    rules = []
    for slack, closed in _inequalities(template.domain):
        if len(slack.free_symbols) < 2:
            continue
        numerator, denominator = slack.xreplace(signed).as_numer_denom()
        used = {name: signed[s] for name, s in symbols.items() if numerator.has(signed[s])}
        polynomial = numerator.as_poly(*used.values()) if used else None
        affine = polynomial is not None and max(polynomial.degree_list()) == 1
        if affine and denominator.is_positive and not numerator.is_positive:
            # A parameter bounded from above always has room, just above 0.
            order = sorted(used, key=lambda n: bool(numerator.diff(used[n]).is_negative))[::-1]
            rules.append(Rule({name: _line(numerator, name, used) for name in order}, closed))
    return rules


def _line(slack: sp.Expr, name: str, symbols: Symbols) -> Any:
    """As a function that is exact on exact numbers, and quick on floats."""
    others = {other: symbol for other, symbol in symbols.items() if other != name}
    line = slack.subs(symbols[name], 0), slack.diff(symbols[name])
    compiled = sp.lambdify(list(others.values()), line, "math", dummify=True)
    return lambda values: compiled(*(values[other] for other in others))


def _inequalities(domain: sp.Basic) -> Iterator[tuple[sp.Expr, bool]]:
    """Each as its slack, and whether that may be 0."""
    for condition in sp.And.make_args(domain):
        if isinstance(condition, sp.Ge | sp.Gt | sp.Le | sp.Lt):
            yield condition.gts - condition.lts, isinstance(condition, sp.Ge | sp.Le)


def _declared(template: CountDistribution) -> Iterator[tuple[sp.Expr, bool]]:
    for name, interval in template.parameter_ranges.items():
        value = template.parameters.get(name)
        if isinstance(value, sp.Expr):
            if interval.start.is_finite:
                yield value - interval.start, not interval.left_open
            if interval.end.is_finite:
                yield interval.end - value, not interval.right_open


def _assumed(symbol: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
    for slack in (symbol, -symbol):
        if slack.is_nonnegative:
            yield slack, not slack.is_positive

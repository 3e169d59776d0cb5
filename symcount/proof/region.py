"""A set of points cut out by inequalities, and the signs that can be read off on it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import NamedTuple, TypeAlias

import sympy
from flint import fmpq

from symcount.algebra.decomposition import linear_parts
from symcount.algebra.held import substitute
from symcount.evaluation.ranges import fractions_around
from symcount.kernels.balls import ball
from symcount.proof import lemmas
from symcount.proof.linear import Row, contradictory, row
from symcount.proof.probes import constant_sign, ordered, sign_of, value_at
from symcount.proof.rational import expanded, factored

Signs: TypeAlias = frozenset[int]
Substitution: TypeAlias = dict[sympy.Symbol, sympy.Expr]

_ANY: Signs = frozenset({-1, 0, 1})
_cached = lru_cache(maxsize=8192)


class Constraint(NamedTuple):
    """expr > 0 if strict, else expr ≥ 0."""

    expr: sympy.Expr
    strict: bool

    def sides(self) -> tuple[sympy.Expr, sympy.Expr]:
        """The two sides, once the negative terms are moved to the right."""
        terms = sympy.Add.make_args(self.expr)
        right = -sympy.Add(*(term for term in terms if term.could_extract_minus_sign()))
        return self.expr + right, right

    def formula(self) -> sympy.Basic:
        left, right = self.sides()
        if left.is_number and not right.is_number:
            return (sympy.Lt if self.strict else sympy.Le)(right, left, evaluate=False)
        return (sympy.Gt if self.strict else sympy.Ge)(left, right, evaluate=False)


class Limit(NamedTuple):
    """side·(v − value) > 0 if strict, else ≥ 0, for some symbol or atom v."""

    side: int
    value: sympy.Expr
    strict: bool


@dataclass(frozen=True)
class Region:
    """The real points that meet every constraint, with whole values for `integers`."""

    constraints: tuple[Constraint, ...] = ()
    integers: frozenset[sympy.Symbol] = frozenset()

    @property
    def symbols(self) -> set[sympy.Symbol]:
        return {
            symbol for constraint in self.constraints for symbol in constraint.expr.free_symbols
        }

    @_cached
    def signs(self, expr: sympy.Expr) -> Signs:
        """The signs that `expr` may take here, where it is defined, found without any search."""
        if expr.is_Rational:
            return frozenset({(expr.p > 0) - (expr.p < 0)})
        if not expr.free_symbols:
            sign = constant_sign(expr)
            return _ANY if sign is None else frozenset({sign})
        possible = self._signs_of_parts(expr)
        if len(possible) == 1 or not self.constraints:
            return possible
        facts = [*self._rows(), *(self._term_rows(expr) if expr.is_Add else ())]
        tests = {1: [row(expr, True)], -1: [row(-expr, True)]}
        tests[0] = [row(expr, False), row(-expr, False)]
        return frozenset(sign for sign in possible if not contradictory(facts + tests[sign]))

    def implies(self, expr: sympy.Expr, strict: bool) -> bool:
        """Whether expr > 0 (or ≥ 0) can be read off."""
        return self.signs(expr) <= ({1} if strict else {0, 1})

    def strict_sign(self, expr: sympy.Expr) -> int:
        """1 or −1 if `expr` evidently has that sign throughout, else 0."""
        return 1 if self.implies(expr, True) else -1 if self.signs(expr) == {-1} else 0

    def is_integer(self, expr: sympy.Expr) -> bool:
        whole = {symbol: sympy.Dummy(integer=True) for symbol in self.integers}
        return bool(expr.xreplace(whole).is_integer)

    @_cached
    def is_empty(self) -> bool:
        """True if the constraints evidently contradict each other."""
        return contradictory(self._rows())

    @_cached
    def where(self, expr: sympy.Expr, strict: bool) -> Region:
        """The part of this region where expr > 0, or ≥ 0."""
        added = self._simplified(expr, strict)
        if self.implies(*added):
            return self
        if self.implies(-added.expr, not added.strict):
            return EMPTY
        kept = [*self.constraints, added]
        for old in self.constraints:
            rest = [constraint for constraint in kept if constraint != old]
            if contradictory([*(row(*c) for c in rest), row(-old.expr, not old.strict)]):
                kept = rest
        return Region(
            tuple(sorted(kept, key=lambda c: sympy.default_sort_key(c.expr))), self.integers
        )

    def where_all(self, constraints: Iterable[Constraint]) -> Region:
        """Simple constraints are added first, since their signs simplify the others."""
        in_order = sorted(
            constraints, key=lambda c: (not _is_linear(c.expr), len(c.expr.free_symbols))
        )
        return reduce(lambda region, constraint: region.where(*constraint), in_order, self)

    def where_zero(self, expr: sympy.Expr) -> tuple[Region, Substitution]:
        """The part where expr = 0, with a symbol eliminated if the equation gives one."""
        symbols = ordered(expr.free_symbols)[::-1]
        for symbol in sorted(symbols, key=lambda s: s in self.integers):
            if (parts := linear_parts(expr, symbol)) and self.strict_sign(parts[0]):
                value = expanded(-parts[1] / parts[0])
                if symbol in self.integers and value.is_Rational and not value.is_Integer:
                    return EMPTY, {}
                moved = [
                    Constraint(substitute(c.expr, {symbol: value}), c.strict)
                    for c in self.constraints
                ]
                return Region((), self.integers - {symbol}).where_all(moved), {symbol: value}
        return self.where(expr, False).where(-expr, False), {}

    def with_integer(self, symbol: sympy.Symbol) -> Region:
        return Region((), self.integers | {symbol}).where_all(self.constraints)

    @_cached
    def limits(self, atom: sympy.Expr) -> tuple[Limit, ...]:
        """The bounds on `atom` that single constraints give."""
        return tuple(
            Limit(self.strict_sign(slope), expanded(-offset / slope), strict)
            for slope, offset, strict in self._linear_in(atom)
        )

    @_cached
    def without(self, symbol: sympy.Symbol) -> Region:
        """A region in the other symbols that contains the projection of this one."""
        kept = [c for c in self.constraints if symbol not in c.expr.free_symbols]
        linear = self._linear_in(symbol)
        kept += [
            Constraint(low[0] * high[1] - high[0] * low[1], low[2] or high[2])
            for low in linear
            for high in linear
            if self.strict_sign(low[0]) > 0 > self.strict_sign(high[0])
        ]
        return Region((), self.integers - {symbol}).where_all(kept)

    def about(self, symbols: set[sympy.Symbol]) -> Region:
        """This region without the other symbols, as far as dropping them loses nothing."""
        region = self
        for other in ordered(self.symbols - symbols):
            involved = [c for c in region.constraints if other in c.expr.free_symbols]
            alone = all(c.expr.free_symbols == {other} for c in involved)
            if alone or len(region.limits(other)) == len(involved):
                region = region.without(other)
        return Region(region.constraints, region.integers & (symbols | region.symbols))

    def hull(self, symbol: sympy.Symbol) -> tuple[fmpq | None, fmpq | None]:
        """Fractions that bound `symbol` from below and above; None where none is found."""
        region = reduce(Region.without, ordered(self.symbols - {symbol}), self)
        ends: dict[int, list[fmpq]] = {1: [], -1: []}
        for limit in region.limits(symbol):
            if bracket := _bracket(limit.value):
                ends[limit.side].append(bracket[limit.side < 0])
        return max(ends[1], default=None), min(ends[-1], default=None)

    def _linear_in(self, atom: sympy.Expr) -> list[tuple[sympy.Expr, sympy.Expr, bool]]:
        """The constraints slope·atom + offset whose slope has a known sign."""
        found = [(linear_parts(c.expr, atom), c.strict) for c in self.constraints]
        return [(*parts, strict) for parts, strict in found if parts and self.strict_sign(parts[0])]

    def _simplified(self, expr: sympy.Expr, strict: bool) -> Constraint:
        """Without factors of known sign, and rounded if it takes only whole values."""
        constant, factors = factored(expr)
        rest = sympy.sign(constant)
        for factor, power in factors:
            rest *= (
                sympy.Integer(sign) ** power
                if (sign := self.strict_sign(factor))
                else factor**power
            )
        rest = expanded(rest)
        offset, varying = rest.as_coeff_Add()
        if varying != 0 and _is_linear(varying) and varying.free_symbols <= self.integers:
            scale, whole = varying.as_content_primitive()
            if self.is_integer(whole):
                least = (
                    sympy.floor(-offset / scale) + 1 if strict else sympy.ceiling(-offset / scale)
                )
                return Constraint(whole - least, False)
        return Constraint(rest, strict)

    @_cached
    def _rows(self) -> tuple[Row, ...]:
        """The constraints, and what the linear ones say of the other constraints' terms."""
        linear = Region(tuple(c for c in self.constraints if _is_linear(c.expr)), self.integers)
        rows = [row(*constraint) for constraint in self.constraints]
        for constraint in self.constraints:
            rows += linear._term_rows(constraint.expr)
        return tuple(rows)

    def _term_rows(self, expr: sympy.Expr) -> Iterator[Row]:
        for term in row(expr, False).coefficients:
            if not term.free_symbols:
                if bracket := _bracket(term):
                    yield Row({term: fmpq(1)}, -bracket[0], False)
                    yield Row({term: fmpq(-1)}, bracket[1], False)
            elif not term.is_Symbol:
                signs = self.signs(term)
                yield from (row(s * term, 0 not in signs) for s in (1, -1) if -s not in signs)

    def _signs_of_parts(self, expr: sympy.Expr) -> Signs:
        if expr.is_Mul:
            parts = map(self.signs, expr.args)
            return reduce(lambda a, b: frozenset(s * t for s in a for t in b), parts)
        if expr.is_Add:
            return reduce(_signs_of_sum, map(self.signs, expr.args))
        if expr.is_Pow:
            base = self.signs(expr.base)
            if expr.exp.is_Integer:
                return frozenset(s ** (2 + expr.exp.p % 2) for s in base if s or expr.exp > 0)
            return _ANY if -1 in base else base | {1}
        if isinstance(expr, sympy.Abs):
            return frozenset(map(abs, self.signs(expr.args[0])))
        if isinstance(expr, sympy.log):
            return self.signs(expr.args[0] - 1)
        if isinstance(expr, sympy.factorial):
            return self.signs(sympy.gamma(expr.args[0] + 1))
        for lemma in lemmas.SIGNS:
            argument = lemmas.argument_of(lemma.function, expr)
            if argument is not None and (
                expr.func in lemmas.ENTIRE or self.implies(argument, True)
            ):
                return frozenset({lemma.side})
        return _ANY


EMPTY = Region((Constraint(sympy.S.NegativeOne, False),))


def _signs_of_sum(first: Signs, second: Signs) -> Signs:
    if any(s * t < 0 for s in first for t in second):
        return _ANY
    return frozenset(s or t for s in first for t in second)


def _is_linear(expr: sympy.Expr) -> bool:
    return all(term.is_Symbol or not term.free_symbols for term in row(expr, False).coefficients)


def _bracket(number: sympy.Expr) -> tuple[fmpq, fmpq] | None:
    """Fractions on either side of a real constant."""
    value = None if number.free_symbols else value_at(number, {})
    if isinstance(value, fmpq):
        return value, value
    if value is None or sign_of(value) is None:
        return None
    return fractions_around(ball(value).real)

"""The exact expansion of a formula about a point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import count, islice
from operator import add

import sympy as sp

from symcount.algebra.held import held_power, substitute
from symcount.algebra.poles import is_pole
from symcount.algebra.polynomials import compact
from symcount.budget import spend
from symcount.special.expansions import functions
from symcount.special.expansions.branch_points import at_singular_point
from symcount.special.expansions.series import (
    CONSTANT,
    SLIGHTLY,
    Series,
    TooShortError,
    UndecidedError,
    compare,
    least,
    sign_of,
    vanishes,
)
from symcount.special.expansions.under_the_sign import in_simpler_totals

_LOGARITHM = (sp.S.Zero, 1)
_UNITS_A_PRODUCT = 50
_MOST_SPARE_TERMS = 64  # to make up for those that cancel


def side_of(point: object) -> int:
    """u = point + side·t. A pgf is approached from inside the unit disc."""
    return -1 if point == 1 else 1


def ever_longer(
    g: sp.Expr,
    u: sp.Symbol,
    point: sp.Expr,
    lengths: Iterable[int],
    work: int,
    divisors: set[sp.Expr] | None = None,
    heights: set[sp.Expr] | None = None,
    provisos: set[sp.Basic] | None = None,
) -> Iterator[tuple[Series, sp.Basic]]:
    """Expansions of g, each with the condition under which it holds. It ends by giving up.

    `divisors` collects what was taken not to be 0, such as a leading coefficient, and
    `heights` the values of sums, integrals and functions of parameters that were taken as finite.
    `provisos` collects conditions that the parameters of any law meet, such as being real.
    """
    for length in lengths:
        expansion = Expansion(u, point, length, work)
        expansion.divisors = set() if divisors is None else divisors
        expansion.heights = set() if heights is None else heights
        expansion.provisos = set() if provisos is None else provisos
        with suppress(TooShortError):
            yield expansion.of(g), sp.And(*expansion.conditions)
        work = expansion.work
    raise UndecidedError


def lengths_from(first: int) -> Iterator[int]:
    yield first
    yield from (first + 2**j for j in range(_MOST_SPARE_TERMS.bit_length()))


class Expansion:
    """Expands formulas in u, each operation keeping `length` powers of t past its first."""

    def __init__(self, u: sp.Symbol, point: sp.Expr, length: int, work: int) -> None:
        self._u, self.length = u, length
        self.work = work  # the products of monomials that it may still form
        self.conditions: list[sp.Basic] = []
        self.divisors: set[sp.Expr] = set()
        self.heights: set[sp.Expr] = set()
        self.provisos: set[sp.Basic] = set()
        self._is_continuous, self._radicands = length == 1, set[sp.Expr]()
        step = ((sp.S.One, 0), sp.Integer(side_of(point)))
        self._known = {u: Series.of([(CONSTANT, point), step])}

    def of(self, node: sp.Expr) -> Series:
        if node not in self._known:
            self._known[node] = series = self._expand(node)
            if self._is_continuous and not _is_bounded(series):
                self._is_continuous = False  # a pole magnifies what the roots left out
                self.divisors |= self._radicands
        return self._known[node]

    def _expand(self, node: sp.Expr) -> Series:
        if not node.has_free(self._u):
            return Series.constant(_defined(node))
        if node.is_Add:
            return reduce(add, map(self.of, node.args))
        if node.is_Mul:
            varying, constant = sp.sift(node.args, lambda f: f.has_free(self._u), binary=True)
            return reduce(self.times, map(self.of, varying)).scaled(_defined(sp.Mul(*constant)))
        if node.is_Pow or isinstance(node, held_power):
            base, exponent = node.args
            if exponent.has_free(self._u):
                return self._exp(self.times(self.of(exponent), self._log(base)))
            return self._power(base, exponent)
        if isinstance(node, (sp.exp, sp.log)) and len(node.args) == 1:
            (argument,) = node.args
            return self._exp(self.of(argument)) if isinstance(node, sp.exp) else self._log(argument)
        if isinstance(node, sp.Abs):
            return self._modulus(self.of(node.args[0]))
        if (product := functions.in_basic_functions(node)) is not None:
            return self.of(product)
        if (simpler := in_simpler_totals(node, self._u)) is not None:
            return self.of(simpler)
        return self._function(node)

    def times(self, left: Series, right: Series, order: sp.Expr = sp.oo) -> Series:
        products = left.size * right.size + 1
        spend(_UNITS_A_PRODUCT * products)
        self.work -= products
        if self.work < 0:
            raise UndecidedError
        return left.times(right, least(order, left.valuation + right.valuation + self.length))

    def terms_needed(self, small: Series) -> int:
        """How many powers of `small`, from the 0th on, are worth keeping."""
        return next(
            n for n in count(1) if n == self.length or compare(n * small.valuation, self._end) >= 0
        )

    @property
    def _end(self) -> sp.Expr:
        return sp.Integer(self.length)

    def compose(
        self, coefficients: Iterable[sp.Expr], small: Series, remainder: sp.Expr | None = None
    ) -> Series:
        """Σ cⱼ·smallʲ + O(small^remainder). By default the series is a convergent one."""
        if compare(small.valuation, sp.S.Zero) <= 0:
            raise UndecidedError if small.terms else TooShortError
        needed = self.terms_needed(small)
        kept = least(sp.Integer(needed), sp.oo if remainder is None else remainder)
        order = small.valuation if small.valuation is sp.oo else kept * small.valuation
        total, power = Series({}, sp.expand(order)), Series.constant(1)
        for j, coefficient in enumerate(islice(coefficients, needed)):
            power = self.times(power, small, total.order) if j else power
            total += power.scaled(_defined(coefficient))
        return total

    def _factored(self, series: Series, *, nonzero: bool = True) -> tuple[sp.Expr, sp.Expr, Series]:
        """(c, v, s) with series = tᵛ·(c + s), where s tends to 0."""
        series = series.stripped() if nonzero else series
        if not series.terms:
            raise TooShortError
        (valuation, logarithms), leading = next(iter(series.terms.items()))
        if logarithms:
            raise UndecidedError
        rest = series.without((valuation, 0)).scaled(sp.S.One, -valuation)
        if nonzero:
            self.divisors.add(_tidied(leading))
        return _tidied(leading), valuation, rest

    def _modulus(self, series: Series) -> Series:
        if all(c.is_real for c in series.terms.values()):
            return series.scaled(sp.Integer(sign_of(self._factored(series)[0])))
        mirrored = Series({s: sp.conjugate(c) for s, c in series.terms.items()}, series.order)
        return self._binomial_series(*self._factored(self.times(series, mirrored)), sp.S.Half)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Series:
        if exponent.is_Integer and exponent > 0:
            return self._natural_power(self.of(base), exponent)
        series, earlier = self.of(base), set(self.divisors)
        leading, valuation, rest = self._factored(series)
        if self._is_continuous and exponent.is_Rational and exponent > 0 and leading not in earlier:
            self.divisors.discard(leading)  # the first term of a root divides by nothing
            self._radicands.add(leading)
        if not exponent.is_Integer:
            self._require_one_side_of_cut(base, leading, (sp.S.Zero,))
        return self._binomial_series(leading, valuation, rest, exponent)

    def _binomial_series(
        self, leading: sp.Expr, valuation: sp.Expr, rest: Series, exponent: sp.Expr
    ) -> Series:
        shift = valuation * exponent
        if shift.free_symbols:
            # Only a bound, which is enough where the power is small.
            last = sp.Integer(self.length - 1)
            if sign_of(shift - last) > 0:
                return Series({}, last + SLIGHTLY)
            raise UndecidedError
        height = held_power(leading, exponent)
        terms = (height * c / leading**j for j, c in enumerate(_binomials(exponent)))
        return self.compose(terms, rest).scaled(sp.S.One, shift)

    def _natural_power(self, base: Series, n: sp.Integer) -> Series:
        if n > 2 and base.terms and not next(iter(base.terms))[1]:
            leading, valuation, rest = self._factored(base, nonzero=False)
            pairs = zip(range(n + 1), _binomials(n), strict=False)
            terms = (c * held_power(leading, n - j) for j, c in pairs)
            return self.compose(terms, rest).scaled(sp.S.One, valuation * n)
        result = base
        for bit in f"{int(n):b}"[1:]:
            result = self.times(result, result)
            result = self.times(result, base) if bit == "1" else result
        return result

    def _log(self, argument: sp.Expr) -> Series:
        leading, valuation, rest = self._factored(self.of(argument))
        self._require_one_side_of_cut(argument, leading, (sp.S.Zero,))
        terms = (-((-1 / leading) ** j) / j if j else sp.log(leading) for j in count())
        return self.compose(terms, rest) + Series.of([(_LOGARITHM, valuation)])

    def _exp(self, series: Series) -> Series:
        if compare(series.valuation, sp.S.Zero) < 0:
            leading, valuation, _ = self._factored(series)
            if compare(valuation, sp.S.Zero) < 0:
                if sign_of(leading) > 0:
                    raise UndecidedError
                return Series({}, self._end)  # smaller than every power
        shift = compact(series.terms.get(_LOGARITHM, sp.S.Zero))
        centre, small = self._centred(series.without(_LOGARITHM))
        height = substitute(sp.exp(functions.CENTRE), {functions.CENTRE: centre})
        terms = (height / sp.factorial(j) for j in count())
        return self.compose(terms, small).scaled(sp.S.One, shift)

    def _centred(self, series: Series) -> tuple[sp.Expr, Series]:
        """The limit of a series, and the rest."""
        small = series.without(CONSTANT)
        if compare(small.valuation, sp.S.Zero) <= 0:
            small = small.stripped()
        if compare(small.valuation, sp.S.Zero) <= 0:
            raise UndecidedError if small.terms else TooShortError
        return _tidied(series.terms.get(CONSTANT, sp.S.Zero)), small

    def _function(self, node: sp.Expr) -> Series:
        outer, argument, branch_points = functions.as_composition(node, self._u)
        centre, small = self._centred(self.of(argument))
        self._require_one_side_of_cut(argument, centre, branch_points)
        if isinstance(node, sp.acosh):  # whose cut runs from 1 through 0
            self._require_one_side_of_cut(argument, centre - 1, (sp.S.Zero,))
        if functions.is_differentiated_whole(node, self._u):
            self.heights.add(substitute(node, {argument: centre}))
            dying = substitute(functions.terms_die_away(node, argument), {argument: centre})
            if dying is sp.false:
                raise UndecidedError
        for lower in functions.lower_parameters(node):
            if is_pole(lower):
                raise UndecidedError
            if lower.free_symbols and not lower.has_free(self._u):
                real = sp.re(lower, evaluate=False)
                nearest = sp.Min(sp.floor(real, evaluate=False), 0, evaluate=False)
                self.provisos.add(sp.Ne(lower, nearest, evaluate=False))
        at_pole = isinstance(node, sp.gamma) and is_pole(centre)
        for point in (centre,) if at_pole else branch_points:
            if vanishes(centre - point):
                return at_singular_point(self, node, argument, point)
        if isinstance(node, sp.polylog) and centre.free_symbols:
            self.conditions.append(sp.Ne(centre, 1))  # where SymPy would continue it as ζ
        elif centre.free_symbols:
            self.divisors.update(functions.singular_factors(node, centre))
        formulas = functions.coefficient_formulas(outer, at_zero=centre == 0)
        return self.compose((substitute(f, {functions.CENTRE: centre}) for f in formulas), small)

    def _require_one_side_of_cut(
        self, argument: sp.Expr, centre: sp.Expr, points: tuple[sp.Expr, ...]
    ) -> None:
        """A real argument stays on one side of a cut, or on it. A complex one may leave it.

        Every part is examined, since the term that leaves may lie past those that are kept.
        """
        if not points:
            return
        parts = (self._known.get(part) for part in sp.preorder_traversal(argument))
        numbers = [c for series in parts if series for c in series.terms.values()]
        is_complex = any(c.has(sp.I) or c.is_extended_real is False for c in (argument, *numbers))
        symbols = argument.free_symbols - {self._u}
        may_be = not centre.free_symbols and not all(s.is_real for s in symbols)
        if not is_complex and centre in points:
            return  # at a branch point, its own expansion examines the roots and logarithms
        if not (is_complex or may_be):
            self._keep_real(argument, centre, points)
            return
        margins = [centre] if points == (0,) else [abs(point) - abs(centre) for point in points]
        if any(sign_of(margin) <= 0 for margin in margins):
            raise UndecidedError

    def _keep_real(self, argument: sp.Expr, centre: sp.Expr, points: tuple[sp.Expr, ...]) -> None:
        """Symbols may yet be given values that put the centre on a cut, and lead away from it."""
        if centre.is_positive if points == (0,) else centre == 0:
            return
        if all(point.is_real for point in points):  # a real step never crosses such a cut
            argument = argument.as_independent(self._u, as_Add=True)[1]
        parts = (self._known.get(part) for part in sp.preorder_traversal(argument))
        for number in (c for series in parts if series for c in series.terms.values()):
            for part in _perhaps_complex(number):
                self.provisos.add(sp.Eq(sp.im(part, evaluate=False), 0, evaluate=False))


def _perhaps_complex(value: sp.Expr) -> list[sp.Expr]:
    """If all of these are real, so is `value`."""
    if not value.free_symbols or value.is_real:
        return []
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return [part for argument in value.args for part in _perhaps_complex(argument)]
    return [value]


def _binomials(exponent: sp.Expr) -> Iterator[sp.Expr]:
    value = sp.S.One
    for j in count():
        yield value
        value = sp.Mul(value, exponent - j, sp.Rational(1, j + 1))


def _is_bounded(series: Series) -> bool:
    return bool(series.valuation.is_extended_nonnegative)


def _tidied(value: sp.Expr) -> sp.Expr:
    return compact(value) if value.is_Add else value


def _defined(value: sp.Expr) -> sp.Expr:
    """`value`, unless it is infinite or undefined. A limit of a sum may be infinite."""
    if value.is_Add or value.is_Mul or value.is_Pow or value.is_Function:
        for argument in value.args:
            _defined(argument)
    elif value in (sp.oo, -sp.oo) or value.has(sp.nan, sp.zoo, sp.AccumBounds):
        raise UndecidedError
    return value

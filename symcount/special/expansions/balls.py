"""Taylor coefficients of high order, by power series of balls with a tracked valuation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, reduce
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp
from flint import acb, acb_series, arb, ctx, fmpq

from symcount.algebra.held import held_power, substitute
from symcount.budget import reserve
from symcount.errors import LimitError
from symcount.evaluation.conversion import simplest
from symcount.evaluation.program import Program, exact_point
from symcount.kernels.balls import Number, exact_integer
from symcount.kernels.power_series import exponential
from symcount.special.expansions import exact, functions
from symcount.special.expansions.series import TooShortError, UndecidedError, compare
from symcount.special.expansions.under_the_sign import in_simpler_totals

MAX_COMPOSED_ORDER = 200  # for a function that Arb has no power series of
MAX_SUMMED_TERMS = 1000
_MOST_SPARE_TERMS = 2048
_UNITS_A_WORD = 0.15  # for each coefficient that an operation forms or reads
_FINEST_STRIDE = 64
_VALUATION_WORK = 5000
_IN_ARB = (sp.sin, sp.cos, sp.tan, sp.atan, sp.erf, sp.erfc, sp.gamma)

# Those with an elementary derivative, which is expanded and integrated.
_INTEGRALS = (sp.asin, sp.acos, sp.asinh, sp.atanh, sp.erfi, sp.Ei, sp.lowergamma, sp.uppergamma)


class _Jet(NamedTuple):
    """t^shift times a series in t^(1/stride), of which `series.prec` terms are known.

    python-flint's own division overstates that count when it cancels zeros, so only a series with
    a constant term is ever inverted.
    """

    shift: sp.Expr
    series: acb_series


class _FinerStrideError(Exception):
    def __init__(self, factor: int) -> None:
        self.factor = factor


class BallExpansion:
    """The coefficients of g in u, at any values of its other `symbols`."""

    def __init__(self, g: sp.Expr, u: sp.Symbol, symbols: Sequence[sp.Symbol]) -> None:
        self.g, self.u, self.symbols = g, u, symbols
        self.program = cache(lambda expr, *extra: Program([expr], [*extra, *symbols]))
        self.composition = cache(lambda node: functions.as_composition(node, u))

    def coefficient(self, point: Number, n: int, values: Sequence[Number]) -> Number:
        """Raises UndecidedError if the point is singular, or too near one for this precision."""
        return self._run(point, n, values, _Run.coefficient)

    def coefficients(self, point: Number, n: int, values: Sequence[Number]) -> list[Number]:
        """All of those up to the nth."""
        return self._run(point, n, values, _Run.coefficients)

    def _run(
        self, point: Number, n: int, values: Sequence[Number], read: Callable[[_Run], Any]
    ) -> Any:
        stride, spare, previous = 1, 0, ctx.cap
        while stride <= _FINEST_STRIDE and spare <= _MOST_SPARE_TERMS:
            try:
                ctx.cap = (n + spare) * stride + 1
                return read(_Run(self, point, n, values, stride))
            except TooShortError:
                spare = 2 * spare + 4
            except _FinerStrideError as error:
                stride *= error.factor
            finally:
                ctx.cap = previous
        raise UndecidedError


class _Run:
    def __init__(
        self, source: BallExpansion, point: Number, n: int, values: Sequence[Number], stride: int
    ) -> None:
        self._source, self._point, self._values, self._stride = source, point, values, stride
        self._n, self._side = n, exact.side_of(point)
        line = [acb(point), *[0] * (stride - 1), self._side]
        variable = _Jet(sp.S.One, acb_series([1])) if point == 0 else _whole(acb_series(line))
        self._known = {source.u: variable}

    def coefficient(self) -> Number:
        n, jet = self._n, self._of(self._source.g)
        if compare(jet.shift, sp.Integer(n)) > 0:
            return fmpq(0)
        series, place = self._plain(jet), n * self._stride
        if series.prec <= place:
            raise TooShortError
        for j in range(place) if self._stride > 1 else ():
            # At 0 these roots do not bear on the coefficient. At 1 they would make it infinite.
            is_absent = series[j].contains(0) if self._point == 0 else series[j].is_zero()
            if j % self._stride and not is_absent:
                raise UndecidedError
        return simplest(series[place] * self._side**n)

    def coefficients(self) -> list[Number]:
        self.coefficient()  # its checks cover the lower ones
        series = self._plain(self._of(self._source.g))
        return [simplest(series[j * self._stride] * self._side**j) for j in range(self._n + 1)]

    def _value(self, node: sp.Basic) -> Any:
        return self._source.program(node)(self._values)[0]

    def _at(self, centre: Number, formula: sp.Expr) -> acb:
        return acb(self._source.program(formula, functions.CENTRE)((centre, *self._values))[0])

    def _of(self, node: sp.Expr) -> _Jet:
        if node not in self._known:
            _charge(ctx.cap)
            jet = self._expand(node)
            if not jet.series[0].is_finite():
                raise UndecidedError  # a pole, whose order the shift does not hold
            is_pole = jet.shift.is_Rational and jet.shift < 0
            self._known[node] = self._stripped(jet, node) if is_pole else jet
        return self._known[node]

    def _expand(self, node: sp.Expr) -> _Jet:
        u = self._source.u
        if not node.has_free(u):
            return _whole(acb_series([acb(self._value(node))]))
        if node.is_Add or node.is_Mul:
            return reduce(self._add if node.is_Add else _multiply, map(self._of, node.args))
        if node.is_Pow or isinstance(node, held_power):
            base, exponent = node.args
            if exponent.has_free(u):
                return self._of(sp.exp(exponent * sp.log(base, evaluate=False), evaluate=False))
            return self._power(base, exponent)
        if isinstance(node, sp.log) and len(node.args) == 1:
            (z,) = node.args
            return _whole(self._off_cut(z, self._unit(z), (sp.S.Zero,)).log())
        if (simpler := in_simpler_totals(node, u)) is not None:
            return self._of(simpler)
        if getattr(node, "is_count_sum", False):
            return self._power_series(node) or self._of(self._written_out(node))
        if isinstance(node, sp.Piecewise):
            return self._of(self._branch(node))
        if isinstance(node, (sp.besseli, sp.besselj)) and not node.args[0].has_free(u):
            return self._of(functions.bessel_as_wright(type(node), *node.args))
        if (product := functions.in_basic_functions(node)) is not None:
            return self._of(product)
        return _whole(self._function(node))

    def _power_series(self, node: sp.Expr) -> _Jet | None:
        """Σ cⱼ bʲ to ∞, for a b that is 0 at the point, so that only the first terms count."""
        ((j, start, stop),) = node.limits
        factor, power = node.function.as_independent(self._source.u, as_Add=False)
        base, exponent = power.as_base_exp()
        if not (start in (0, 1) and stop is sp.oo and exponent == j) or base.has_free(j):
            return None
        if not (inner := self._plain(self._of(base)))[0].is_zero():
            return None
        program, orders = self._source.program(factor, j), range(start, inner.prec)
        terms = [0] * int(start) + [acb(program((fmpq(i), *self._values))[0]) for i in orders]
        outer = acb_series(terms, prec=inner.prec)
        if inner.prec == 1 or (inner.length() == 2 and inner[1] == 1):
            return _whole(outer)
        _charge(inner.prec**2 / 4)
        return _whole(outer(inner))

    def _written_out(self, node: sp.Expr) -> sp.Expr:
        """A finite sum, as its terms."""
        ((index, *ends),) = node.limits
        if sp.Tuple(*ends).has_free(self._source.u):
            raise UndecidedError
        start, stop = (exact_integer(self._value(end)) for end in ends)
        if start is None or stop is None:
            raise UndecidedError
        if stop - start > MAX_SUMMED_TERMS:
            raise LimitError(f"a sum under a Taylor coefficient may have {MAX_SUMMED_TERMS} terms")
        return sp.Add(*(substitute(node.function, {index: j}) for j in range(start, stop + 1)))

    def _branch(self, node: sp.Piecewise) -> sp.Expr:
        for value, condition in node.args:
            if condition.has_free(self._source.u) or (truth := self._value(condition)) is None:
                break
            if truth:
                return value
        raise UndecidedError

    def _places(self, power: sp.Expr) -> int:
        places = power * self._stride
        if not places.is_Rational:
            raise UndecidedError
        if places.q > 1:
            raise _FinerStrideError(places.q)
        return places.p

    def _plain(self, jet: _Jet) -> acb_series:
        """The jet as a series that starts at t⁰."""
        if (places := self._places(jet.shift)) < 0:
            raise UndecidedError
        if places == 0:
            return jet.series
        known = min(jet.series.prec + places, ctx.cap)
        return acb_series(([0] * min(places, known) + jet.series.coeffs())[:known], prec=known)

    def _add(self, left: _Jet, right: _Jet) -> _Jet:
        if self._places(right.shift - left.shift) < 0:
            left, right = right, left
        higher = self._plain(_Jet(right.shift - left.shift, right.series))
        return _Jet(left.shift, left.series + higher)

    def _stripped(self, jet: _Jet, node: sp.Expr) -> _Jet:
        """Without its leading zeros. Whether a ball around 0 is one, the exact expansion says."""
        series = jet.series
        zeros = next((j for j in range(series.prec) if not series[j].is_zero()), series.prec)
        if zeros < series.prec and series[zeros].contains(0):
            source = self._source
            known = exact_point([*source.symbols, source.u], [*self._values, self._point])
            if (point := known.pop(source.u, None)) is not None:
                valuation = _valuation(substitute(node, known), source.u, point)
                zeros = max(zeros, self._places(valuation - jet.shift))
        if zeros >= series.prec:
            raise TooShortError
        if zeros == 0:
            return jet
        rest = acb_series(series.coeffs()[zeros:], prec=series.prec - zeros)
        return _Jet(jet.shift + sp.Rational(zeros, self._stride), rest)

    def _leading(self, node: sp.Expr) -> _Jet:
        jet = self._stripped(self._of(node), node)
        if jet.series[0].contains(0):
            raise UndecidedError
        return jet

    def _unit(self, node: sp.Expr) -> acb_series:
        """The series of a node that is neither 0 nor infinite at the point."""
        if (jet := self._leading(node)).shift != 0:
            raise UndecidedError
        return jet.series

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> _Jet:
        value = simplest(self._value(exponent))
        if isinstance(value, fmpq):
            exponent = sp.Rational(int(value.p), int(value.q))
        if (n := exact_integer(value)) is None:
            shift, series = self._leading(base)
            logarithm = self._off_cut(base, series, (sp.S.Zero,)).log()
            return _Jet(shift * exponent, exponential(logarithm * acb(value)))
        shift, series = self._of(base) if n >= 0 else self._leading(base)
        result = acb_series([1])
        for bit in f"{abs(n):b}":
            result = result * result * series if bit == "1" else result * result
        return _Jet(shift * n, result if n >= 0 else result.inv())

    def _off_cut(
        self, node: sp.Expr, series: acb_series, points: tuple[sp.Expr, ...]
    ) -> acb_series:
        """The `series` of `node`, if it starts at no branch point, and cannot cross a cut."""
        centre = series[0]
        if not centre.is_finite() or any(centre.overlaps(acb(self._value(p))) for p in points):
            raise UndecidedError
        if not points:
            return series
        is_near = 0 not in points and all(abs(centre) < abs(self._value(p)) for p in points)
        is_clear = centre.real > 0 if points == (0,) else is_near
        if is_clear or not (centre.real.contains(0) or centre.imag.contains(0)):
            return series
        # Every part must be real, since the term that leaves the cut may lie past those kept.
        jets = (self._known.get(part) for part in sp.preorder_traversal(node))
        if all(c.imag.is_zero() for jet in jets if jet for c in jet.series.coeffs()):
            return series
        raise UndecidedError

    def _function(self, node: sp.Expr) -> acb_series:
        outer, argument, branch_points = self._source.composition(node)
        inner = self._off_cut(argument, self._plain(self._of(argument)), branch_points)
        if isinstance(node, sp.acosh):  # whose cut runs from 1 through 0
            self._off_cut(argument, inner - 1, (sp.S.Zero,))
        if functions.is_differentiated_whole(node, self._source.u):
            dying = functions.terms_die_away(node, argument)
            if self._source.program(dying, argument)((self._point, *self._values))[0] is False:
                raise UndecidedError
        for lower in functions.lower_parameters(node):
            if not lower.has_free(self._source.u):
                value = acb(self._value(lower))
                is_doubtful = value.contains_integer() and not value.real > 0
                if is_doubtful and not self._at(fmpq(1, 2), outer).is_finite():
                    raise UndecidedError
        _charge(inner.prec * min(inner.length(), inner.prec**0.5))
        if isinstance(node, sp.exp):
            return exponential(inner)
        if isinstance(node, _IN_ARB):
            return getattr(inner, type(node).__name__)()
        if isinstance(node, (sp.sinh, sp.cosh)):
            rising, falling = inner.exp(), (-inner).exp()
            return (rising + falling if isinstance(node, sp.cosh) else rising - falling) * arb(0.5)
        if isinstance(node, sp.LambertW) and len(node.args) == 1:
            return inner.lambertw()
        centre = simplest(inner[0])
        if isinstance(node, _INTEGRALS) and not any(
            a.has_free(self._source.u) for a in node.args[:-1]
        ):
            height = self._at(centre, outer)
            if inner.prec == 1:
                return acb_series([height], prec=1)
            slope = self._plain(
                self._of(outer.diff(functions.CENTRE).xreplace({functions.CENTRE: argument}))
            )
            return (slope * inner.derivative()).integral() + height
        if self._n * self._stride > MAX_COMPOSED_ORDER:
            raise LimitError(
                f"Taylor coefficients of {node.func} stop at order {MAX_COMPOSED_ORDER}"
            )
        formulas = functions.coefficient_formulas(outer, at_zero=centre == 0)
        coefficients = [self._at(centre, formula) for formula in islice(formulas, inner.prec)]
        small = acb_series([0, *inner.coeffs()[1:]], prec=inner.prec)
        return acb_series(coefficients, prec=inner.prec)(small)


def _charge(coefficients: float) -> None:
    reserve(coefficients * (1 + ctx.prec / 64) * _UNITS_A_WORD)


def _whole(series: acb_series) -> _Jet:
    return _Jet(sp.S.Zero, series)


def _multiply(left: _Jet, right: _Jet) -> _Jet:
    return _Jet(left.shift + right.shift, left.series * right.series)


@lru_cache(maxsize=256)
def _valuation(node: sp.Expr, u: sp.Symbol, point: sp.Expr) -> sp.Expr:
    for series, condition in exact.ever_longer(
        node, u, point, exact.lengths_from(1), _VALUATION_WORK
    ):
        if condition is sp.true and (series := series.stripped()).terms:
            break
    return series.valuation

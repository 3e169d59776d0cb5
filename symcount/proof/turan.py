"""The sign of f·T²f − (Tf)², where f = Σ w(k)/k! and T shifts the weight w by one place.

The coefficient of order n in that product is, up to 1/n!, the sum over j ≤ n/2 of
[C(n, j) − C(n, j − 1)]·[w(j) w(n + 2 − j) − w(j + 1) w(n + 1 − j)]. The first bracket is positive.
The second has one sign if w is log-convex, and the other if w is log-concave without gaps.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations, product
from math import comb

import sympy

from symcount.algebra.held import substitute
from symcount.evaluation.jets import is_analytic
from symcount.proof.goal import CASE, Goal, Note, Proof, first, together
from symcount.proof.normal import normal_form
from symcount.proof.rational import expanded, factored, ratio
from symcount.proof.region import Region
from symcount.proof.series import Series, as_series

TURAN = "Turan inequality"
POSITIVE_VARIANCE = "a variance is positive"
_DIFFERENCES = Note("Take second differences of log w, for whole k")
_DERIVATIVE = Note("Take the second derivative of log w, for real k (the trigamma condition)")
_SHAPES = {1: "log-convex", -1: "log-concave"}
_TAIL_STARTS = (8, 256)
_LATE_STARTS, _LATEST_PASS = (2, 4, 8, 16), 25


@dataclass(frozen=True)
class Weight:
    """w(k) for whole start ≤ k ≤ end, and else 0. `index` is a real symbol with no assumptions."""

    expr: sympy.Expr
    index: sympy.Symbol
    start: int = 0
    end: sympy.Expr = sympy.oo

    def at(self, place: sympy.Expr | int) -> sympy.Expr:
        return substitute(self.expr, {self.index: place})

    def unscaled(self) -> Weight:
        """Without the factors r^k, which for r > 0 do not change the curvature."""
        factors = (factor.as_base_exp() for factor in sympy.Mul.make_args(self.expr))
        kept = (b**e for b, e in factors if b.has(self.index) or e != self.index)
        return replace(self, expr=sympy.Mul(*kept))

    def end_bounds(self) -> tuple[sympy.Expr, sympy.Expr, bool]:
        """(a, b, strict) with a ≤ end ≤ b, or end < b if strict: z ≤ ⌈z⌉ < z + 1."""
        offset, rounded = self.end.as_coeff_Add()
        if isinstance(rounded, sympy.ceiling):
            return rounded.args[0] + offset, rounded.args[0] + offset + 1, True
        return self.end, self.end, False

    def curvature(self, place: sympy.Expr | int) -> sympy.Expr:
        """The second difference of log w."""
        logs = [sympy.log(self.at(place + j), evaluate=False) for j in range(3)]
        return logs[0] - 2 * logs[1] + logs[2]

    def coefficient(self, n: int) -> sympy.Expr:
        """n! times the coefficient of order n in f·T²f − (Tf)²."""
        w = [self.at(j) for j in range(n + 3)]
        brackets = (w[j] * w[n + 2 - j] - w[j + 1] * w[n + 1 - j] for j in range(n + 1))
        return sympy.Add(*(comb(n, j) * bracket for j, bracket in enumerate(brackets)))


def turan_sign(goal: Goal, weight: Weight, sign: int, strict: bool) -> Proof | None:
    """A proof that sign·(f·T²f − (Tf)²) > 0, or ≥ 0, on the goal's region."""
    # A weight that is cut off at either end is strictly log-concave there.
    truncated = weight.start > 0 or weight.end != sympy.oo
    if truncated and sign > 0:
        return None
    shape = _Shape(goal, weight, sign)
    if truncated:
        proof = together([shape.has_two_points(), shape.throughout(False)])
    else:
        proof = first(shape.attempts(strict))
    return together([proof, (Note(f"So the weight is {_SHAPES[sign]}"),)])


def coefficient_signs(goal: Goal, weight: Weight, sign: int) -> Proof | None:
    """A proof that sign·(f·T²f − (Tf)²) > 0, for a weight that has its shape only from some m on.

    The second bracket has the sign of r(n + 1 − j) − r(j), where r(k) = w(k + 1)/w(k). Let r be
    monotone from m on, and at some N ≥ m be past all of r(0), …, r(m − 1). Then every bracket of
    order n ≥ 2N − 2 has that sign, as n + 1 − j ≥ N, and the lower orders are taken one by one.
    """
    if weight.start > 0 or weight.end != sympy.oo:
        return None

    def log_ratio(k: int) -> sympy.Expr:
        above, below = (sympy.log(weight.at(j), evaluate=False) for j in (k + 1, k))
        return sign * (above - below)

    def passing(m: int, place: int) -> list[tuple[sympy.Expr, bool]]:
        return [(log_ratio(place) - log_ratio(j), False) for j in range(m)]

    def holds(needs: list[tuple[sympy.Expr, bool]]) -> bool:
        return all(goal.plausible(*need) for need in needs)

    for m in _LATE_STARTS:
        place = next((n for n in range(m, _LATEST_PASS) if holds(passing(m, n))), None)
        if place is None:
            continue
        needs = [(sign * weight.coefficient(n), n == 0) for n in range(max(1, 2 * place - 2))]
        if not holds(needs):
            return None
        if (tail := _Shape(goal, replace(weight, start=m), sign).throughout(False)) is not None:
            positive = [(weight.at(j), True) for j in range(m)]
            head = together(goal.show(*need) for need in (*positive, *passing(m, place), *needs))
            shape = Note(f"So the weight is {_SHAPES[sign]} from k = {m} on")
            outcome = Note(
                f"That gives the sign of each Turan coefficient past the first {len(needs)}, "
                "and those have the same sign"
            )
            # The steps for the first coefficients are long, and tell a reader nothing.
            return None if head is None else (*tail, shape, outcome)
    return None


@dataclass(frozen=True)
class _Shape:
    """Proofs that sign·curvature(k) ≥ 0 for every k of the support."""

    goal: Goal
    weight: Weight
    sign: int

    def attempts(self, strict: bool) -> Iterator[Proof | None]:
        yield self.throughout(strict)
        if strict and (somewhere := first(self._at(k, True) for k in range(3))) is not None:
            yield together([somewhere, self.throughout(False)])

    def has_two_points(self) -> Proof | None:
        """w is positive at its first two places, even if no curvature has to be checked."""
        needs = [self.weight.at(self.weight.start), self.weight.at(self.weight.start + 1)]
        if self.weight.end != sympy.oo:
            needs.append(self.weight.end_bounds()[0] - self.weight.start)
        return together(self.goal.show(need, True) for need in needs)

    def throughout(self, strict: bool) -> Proof | None:
        whole = self._places(self.weight.start, 2).with_integer(self.weight.index)
        curvature = self.sign * self.weight.curvature(self.weight.index)
        if not self.goal.plausible(curvature, strict, whole):
            return None
        return first(self._splits(strict, whole))

    def _splits(self, strict: bool, whole: Region) -> Iterator[Proof | None]:
        """One argument for the places from a cut on, and another for those before it."""
        start, curvature = self.weight.start, self.weight.unscaled().curvature(self.weight.index)
        cuts, methods = [start, start + 2], [self._by_differences, self._by_derivative]
        # With a slope such as Γ(αk + β) the differences do not simplify, but derivatives do.
        exists = self.goal.defined(curvature, whole) is not None
        if exists and normal_form(curvature, whole).has(sympy.loggamma):
            methods = [self._by_derivative]
            if curvature.free_symbols == {self.weight.index}:
                cuts = [start + cut for cut in _TAIL_STARTS]
        for cut, method in product(cuts, methods):
            if (tail := method(cut, strict)) is not None:
                yield tail if cut == start else self._with_head(cut, tail, strict, whole)

    def _with_head(self, cut: int, tail: Proof, strict: bool, whole: Region) -> Proof | None:
        k, start = self.weight.index, self.weight.start
        if cut <= start + 2:
            head = together(self._at(place, strict) for place in range(start, cut))
        else:
            curvature = self.sign * self.weight.curvature(k)
            head = self.goal.show(curvature, strict, whole.where(cut - k, True))
        return together([(Note(CASE, k >= cut),), tail, (Note(CASE, k < cut), _DIFFERENCES), head])

    def _by_differences(self, cut: int, strict: bool) -> Proof | None:
        k = self.weight.index
        places = self._places(cut, 2).with_integer(k)
        curvature = self.goal.show(self.sign * self.weight.curvature(k), strict, places)
        return together([(_DIFFERENCES,), curvature])

    def _by_derivative(self, cut: int, strict: bool) -> Proof | None:
        """log w is convex or concave as a function of a real k."""
        k, places = self.weight.index, self._places(cut, 0)
        logarithm = sympy.log(self.weight.expr, evaluate=False)
        if (exists := self.goal.defined(logarithm, places)) is None:
            return None
        logarithm = normal_form(logarithm, places)
        if not is_analytic(logarithm, k):
            return None
        bend = self.goal.show(self.sign * logarithm.diff(k, 2), strict, places)
        # At a corner the first derivative has no value, though the second may seem to.
        smooth = None if bend is None else self.goal.defined(logarithm.diff(k), places)
        return together([exists, smooth, (_DERIVATIVE,), bend])

    def _at(self, place: int, strict: bool) -> Proof | None:
        return self.goal.show(self.sign * self.weight.curvature(place), strict)

    def _places(self, cut: int, margin: int) -> Region:
        k, (_, end, strict) = self.weight.index, self.weight.end_bounds()
        region = self.goal.region.where(k - cut, False)
        return region if end == sympy.oo else region.where(end - margin - k, strict)


def by_turan(goal: Goal) -> Iterator[Proof | None]:
    """A·S₀S₂ + B·S₁² + rest, where the series S_j are multiples of T^j f."""
    parts = ratio(goal.expr)
    series = {a: s for a in parts.atoms if (s := as_series(a)) and s[2:] == (0, sympy.oo)}
    if len(series) != 3 or any(s.index in goal.region.symbols for s in series.values()):
        return
    for order in map(list, permutations(series)):
        groups = parts.collect(order)
        if not {(1, 0, 1), (0, 2, 0)} <= groups.keys():
            continue
        base = series[order[0]]
        weight = Weight(base.term * sympy.factorial(base.index), base.index)
        first_scale, second_scale = (_scale(goal, base, series[order[j]], j) for j in (1, 2))
        if first_scale is None or second_scale is None:
            continue
        multiple = groups[1, 0, 1] * second_scale
        turan = order[0] * order[2] / second_scale - (order[1] / first_scale) ** 2
        rest = expanded(goal.expr - multiple * turan)
        for sign in (1, -1):
            needs = [(sign * multiple, True), (rest, False)]
            if (premises := together(goal.show(*need) for need in needs)) is not None:
                heading = Note("The series are shifts of one series, with weight", weight.expr)
                shape = turan_sign(goal, weight, sign, goal.strict)
                yield goal.citing(TURAN, (heading,), premises, shape)
        # f² times the variance is the Turán expression plus f·Tf, and _scale showed that w > 0.
        rest = expanded(rest - multiple * order[0] * order[1] / first_scale)
        needs = [(multiple, True), (rest, False), (weight.at(0), True)]
        yield goal.citing(POSITIVE_VARIANCE, together(goal.show(*need) for need in needs))


def _scale(goal: Goal, base: Series, shifted: Series, shift: int) -> sympy.Expr | None:
    """The constant c ≠ 0 for which `shifted` is c·T^shift `base`, term by term."""
    k, region = base.index, base.indices(goal.region)
    target = substitute(base.term, {k: k + shift}) * sympy.prod(k + j + 1 for j in range(shift))
    quotient = shifted.term.xreplace({shifted.index: k}) / target
    if goal.defined(quotient, region) is None or goal.show(target, True, region) is None:
        return None
    scale = factored(normal_form(quotient, region)).expr()
    return scale if not scale.has(k) and goal.show_nonzero(scale) is not None else None

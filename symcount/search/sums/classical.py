"""Classical sums whose terms may be similar to a given one, chosen by its ratio or its parts."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from symcount.checker.normal import normalizer
from symcount.checker.ring import Power, parts_of
from symcount.checker.terms import (
    HALF,
    INFINITY,
    ONE,
    ZERO,
    Term,
    coefficients,
    integer,
    mul,
    sequence,
    subterms,
    whole,
)
from symcount.search.sums.rewriting import Citation
from symcount.search.sums.summands import INDEX, Ratio, Summand, at, line, varies

_HIGHEST_MOMENT = 6


def models(summand: Summand) -> Iterator[list[Citation]]:
    """Groups of sums, each to be tried together."""
    ratio, reduced = summand.ratio, summand.reduced
    if ratio is None or reduced is None:
        yield from _lagrange(summand)
        yield from _taylor(summand)
        yield from _with_an_order(summand)
        return
    if not reduced.upper and not reduced.lower:
        yield from _with_poles(summand, ratio.z)
    seen = []
    for form in (reduced, ratio, Ratio(reduced.z, [*reduced.upper, ONE], [*reduced.lower, ONE])):
        for upper, lower in _with_a_factorial(summand, form):
            if (upper, lower) not in seen:
                seen.append((upper, lower))
                choose = _series if summand.span is INFINITY else _finite
                yield from ([citation] for citation in choose(summand, form.z, upper, lower))


def _with_a_factorial(summand: Summand, ratio: Ratio) -> Iterator[tuple[list[Term], list[Term]]]:
    """The parameters as those of pFq, once the index is shifted so that the term divides by k!."""
    goal = summand.goal
    for j, b in sorted(enumerate(ratio.lower), key=lambda entry: entry[1].order[0]):
        if goal.context.holds(integer(b)):
            lower = [x for i, x in enumerate(ratio.lower) if i != j]
            upper, lower = ([goal.normal(x - b + 1) for x in side] for side in (ratio.upper, lower))
            yield upper, lower


def _series(summand: Summand, z: Term, upper: list[Term], lower: list[Term]) -> Iterator[Citation]:
    normal = summand.goal.normal
    match upper, lower:
        case [], []:
            yield Citation("exponential_series", (z,))
        case [a], []:
            yield Citation("binomial_series", (a, z))
        case [], [b] if b.head == "num" and b.data.q == 2:
            for sign, clause in ((-1, 0), (1, 2)):
                if (root := _square_root(summand, normal(4 * sign * z))) is not None:
                    yield Citation("circular_series", (root,), clause + (b.data > 1))
        case [a, b], [c] if z.head == "num" and z in (ONE, HALF, -ONE):
            for x, y in ((a, b), (b, a))[: 1 + (z is -ONE)]:
                yield Citation("gauss_sums", (x, y, c), (ONE, HALF, -ONE).index(z))


def _finite(summand: Summand, z: Term, upper: list[Term], lower: list[Term]) -> Iterator[Citation]:
    normal = summand.goal.normal
    for last, *others in permutations(upper) if 0 < len(upper) < 3 else ():
        if whole(normal(summand.span + last)) is None:
            continue
        n = normal(-last)
        if not others and not lower:
            _, found = normalizer(summand.goal.context).factored(normal(-z))
            y = mul(*(f**-j for f, j in found if j < 0))
            y = normal(-y if summand.goal.signs(y) == {-1} else y)
            yield Citation("binomial_theorem", (n, normal(-z * y), y))
        elif len(others) == len(lower) == 1 and z is ONE:
            yield Citation("vandermonde", (n, others[0], normal(1 - n - lower[0])))


def _square_root(summand: Summand, form: Term) -> Term | None:
    goal = summand.goal
    scale, found = normalizer(goal.context).factored(form)
    rest = mul(scale, *(f for f, n in found if n % 2))
    if not goal.context.holds(rest >= 0):
        return None
    return goal.normal(mul(rest**HALF, *(f ** (n // 2) for f, n in found)))


def _with_poles(summand: Summand, z: Term) -> Iterator[list[Citation]]:
    """For a rational function times z^k."""
    goal, poles = summand.goal, []
    for factor, n in summand.factors(summand.far.normal(summand.form))[1]:
        if n < 0 and (straight := line(goal, factor)) is not None:
            poles.append((goal.normal(straight[1] / straight[0]), -n))
    if z is ONE:
        end = summand.span
        found = [(m, c) for c, order in poles for m in range(order)]
        if end is not INFINITY:
            yield [Citation("polygamma_sums", (m, c, end)) for m, c in found]
        else:
            yield [
                Citation("polygamma_sums", (m, c, end), int(m == 0))
                for m, c in found
                if m or c is not ONE
            ]
    elif poles and summand.span is INFINITY:
        order = max((n for c, n in poles if goal.context.holds(integer(c))), default=0)
        group = [Citation("logarithmic_series", (z,))] * (order > 0)
        group += [Citation("polylog_series", (s, z)) for s in range(2, order + 1)]
        if any(goal.context.holds(integer(c + HALF)) for c, _ in poles):
            for sign, clause in ((-1, 1), (1, 2)):
                if (root := _square_root(summand, goal.normal(sign * z))) is not None:
                    group.append(Citation("logarithmic_series", (root,), clause))
        yield group


def _factorial_shifts(summand: Summand) -> list[Term]:
    """Each s for which the term may divide by (k + s)!."""
    found = [ZERO]
    for t in (*subterms(summand.written), *subterms(summand.form)):
        straight = line(summand.goal, t.args[0]) if t.head in ("gpow", "factorial") else None
        if straight and straight[0] is ONE and summand.goal.context.holds(integer(straight[1])):
            found.append(summand.goal.normal(straight[1] - int(t.head == "gpow")))
    return list(dict.fromkeys(found))


def _rate(summand: Summand, model: Term) -> Term | None:
    """The z for which the term is a rational function times z^k times `model`."""
    far = summand.far
    rest = far.normal(summand.form / model)
    step = far.normal(at(rest, INDEX + 1) / rest)
    z, found = summand.factors(step)
    for factor, n in found:
        if (polynomial := coefficients(factor, INDEX, 2 * _HIGHEST_MOMENT)) is None:
            return None
        z = z * next(c for c in reversed(polynomial) if c is not ZERO) ** n
    return far.normal(z)


def _degree(summand: Summand, model: Term) -> int | None:
    """That of the term over `model`, as a rational function."""
    if (q := summand.quotient(model)) is None:
        return None
    rows = [
        (coefficients(f, INDEX, 2 * _HIGHEST_MOMENT) or [ONE], n) for f, n in summand.factors(q)[1]
    ]
    return -sum(n * max(j for j, c in enumerate(row) if c is not ZERO) for row, n in rows)


def _lagrange(summand: Summand) -> Iterator[list[Citation]]:
    goal, powers = summand.goal, [Power.of(part) for part in parts_of(summand.form)]
    bases = [line(goal, p.base) for p in powers if p.head == "pow" and varies(p.exponent)]
    rates = [line(goal, p.exponent) for p in powers if p.head == "exp"]
    b = goal.normal(-sum((rate[0] for rate in rates if rate), ZERO))
    for slope, offset in dict.fromkeys(filter(None, bases)) if summand.span is INFINITY else ():
        for shift in _factorial_shifts(summand):
            a = goal.normal(b * (offset / slope - shift))
            mass = Citation("consul_series", (a, b, 0)).statement()[1].args[0].args[0]
            degree = _degree(summand, mass(INDEX + shift))
            if degree is not None and 0 <= degree <= _HIGHEST_MOMENT:
                yield [Citation("consul_series", (a, b, n)) for n in range(degree + 1)]


def _taylor(summand: Summand) -> Iterator[list[Citation]]:
    """Σ p(k)·t^k·f⁽ᵏ⁾(z)/k! is a combination of the Taylor series of f, f′, f″, …."""
    goal = summand.goal
    calls = [t for t in parts_of(summand.form) if t.head in ("prabhakar", "wright", "hyper")]
    for call in (
        t for t in calls if varies(t) and summand.span is INFINITY and not varies(t.args[-1])
    ):

        def about(place: Term, t: Term, call: Term = call) -> Citation:
            moved = at(call, place).args
            if call.head == "hyper":
                lists = (sequence(*map(goal.normal, side.args)) for side in moved[:2])
                return Citation("taylor_hyper", (*lists, moved[2], t))
            a, b, *c, z = map(goal.normal, moved)
            return Citation("taylor_series", (a, b, *(c or [ONE]), z, t), int(not c))

        if call.head == "hyper" and len(call.args[0].args) > len(call.args[1].args):
            continue
        for shift in _factorial_shifts(summand):

            def term_of(t: Term, shift: Term = shift) -> Term:
                return about(-shift, t).statement()[1].args[0].args[0](INDEX + shift)

            t = _rate(summand, term_of(ONE))
            degree = None if t is None else _degree(summand, term_of(t))
            if t is not None and degree is not None and 0 <= degree <= _HIGHEST_MOMENT:
                yield [about(j - shift, t) for j in range(degree + 1)]


def _with_an_order(summand: Summand) -> Iterator[list[Citation]]:
    """Sums with a power of the index, or with Stirling numbers."""
    goal = summand.goal
    for part in parts_of(summand.form):
        if part.head == "stirling2" and not varies(part.args[0]):
            for t in (t for t in subterms(summand.written) if t.head in ("ff", "binomial", "rf")):
                yield [
                    Citation(
                        "stirling_sums", (part.args[0], -t.args[0] if t.head == "rf" else t.args[0])
                    )
                ]
    for t in subterms(summand.written) if summand.span is INFINITY else ():
        straight = line(goal, t.args[0]) if t.head == "pow" and not varies(t.args[1]) else None
        if straight is not None and t.args[1].head != "num":
            c, s = goal.normal(straight[1] / straight[0]), t.args[1]
            if (z := _rate(summand, t)) is None:
                continue
            if summand.quotient(t * z**INDEX) is None:
                yield [Citation("stirling_sums", (s, z), 1)]
            else:
                yield [
                    Citation("zeta_series", (-s, c))
                    if z is ONE
                    else Citation("polylog_series", (-s, z))
                ]

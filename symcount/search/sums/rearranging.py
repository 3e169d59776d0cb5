"""Ways to write a sum or a product as others, so that relations can be found."""

from __future__ import annotations

from collections.abc import Callable

from symcount.checker.functions import floor, rf, total
from symcount.checker.lemmas.table import index_range
from symcount.checker.normal import normalizer
from symcount.checker.ring import parts_of
from symcount.checker.rules import Step
from symcount.checker.terms import (
    INFINITY,
    ONE,
    ZERO,
    Term,
    add,
    bind,
    defined,
    eq,
    integer,
    mul,
    parts,
    replace,
    subterms,
    var,
    whole,
)
from symcount.search.goal import Chain, Goal
from symcount.search.sums.relations import termwise
from symcount.search.sums.rewriting import Citation, Rewriting
from symcount.search.sums.summands import INDEX, Summand, at, is_rational, line, varies


def changes(summand: Summand) -> list[Term]:
    """The indices after which the term may take another branch, or be 0 from then on."""
    goal, places = summand.goal, []
    for t in subterms(summand.form):
        if t.head in ("eq", "ne", "lt", "le", "abs"):
            straight = line(goal, t.args[0] - (t.args[1] if t.head != "abs" else 0))
            if straight is not None and straight[0].head == "num":
                root = goal.normal(floor(-straight[1] / straight[0]))
                places += [root, root - 1] if t.head != "abs" else [root]
        elif t.head == "pow" and t.args[0] is ZERO and (straight := line(goal, t.args[1])):
            places.append(goal.normal(floor(-straight[1] / straight[0])))
        elif t.head == "gpow" and goal.context.holds(t.args[1] < 0):
            slope, offset = line(goal, t.args[0]) or (ZERO, ZERO)
            if (n := whole(slope)) and goal.context.holds(integer(offset)):
                places.append(goal.normal(floor((offset - 1) / -n if n < 0 else -offset / n)))
    return [place for place in places if not goal.context.holds(place < 0)]


def cut_at_a_change(work: Rewriting, summand: Summand) -> bool:
    f, low, high = summand.loop.args
    for place in changes(summand):
        for t in (t for t in subterms(place) if t.head == "floor"):
            work.add(work.goal.cite("floor_bounds", *t.args))
        cut = work.goal.normal(low + place)
        is_inside = work.have(place >= -1) and (high is INFINITY or work.have(cut < high))
        if is_inside and work.cite(Citation("split", (f, low, cut, high))):
            return True
    return False


def simplify_terms(work: Rewriting, summand: Summand) -> bool:
    """Write the term in its normal form, if that removes its branches or all of it."""
    has_branches = any(
        t.head in ("if", "abs") and varies(t) for t in subterms(work.goal.normal(summand.written))
    )
    is_plain = not any(t.head in ("if", "abs") and varies(t) for t in subterms(summand.form))
    if not (summand.form is ZERO or (has_branches and is_plain)):
        return False
    return _replace_terms(work, summand, [summand.form] * (summand.form is not ZERO))


def _replace_terms(work: Rewriting, summand: Summand, terms: list[Term]) -> bool:
    _, low, high = summand.loop.args
    sums = [total(summand.in_its_own_index(t), low, high) for t in terms]
    if len(sums) == 1 and not work.goal.context.valued(sums[0]):
        return _replace_by_equal(work, summand.loop, sums[0])
    formula = eq(summand.loop, add(*sums))
    return work.have(*map(defined, sums)) and work.use(termwise(work.goal, formula, low))


def _replace_by_equal(work: Rewriting, old: Term, new: Term) -> bool:
    """The new sum has a value because its terms are those of the old."""
    same = termwise(work.goal, eq(new, old), new.args[1])
    return work.add(same) and work.use(work.goal.to(eq(old, new)).by("evident"))


def sum_inside(
    work: Rewriting, summand: Summand, closed_form: Callable[[Goal, Term], Step | None]
) -> bool:
    """Put in the values of the sums and products within the term."""
    f, low, high = summand.loop.args
    body = f(k := work.goal.fresh("kjim", summand.loop))
    loops = [t for t in subterms(body) if t.head in ("sum", "product") and k.data in t.free]
    inside = work.goal.supposing(index_range(k, low, high)).knowing(defined(body))
    steps = (closed_form(inside, t) for t in loops)
    values = {step.formula.args[0]: step.formula.args[1] for step in steps if step is not None}
    new = total(bind(k, replace(body, values)), low, high)
    return bool(values) and _replace_by_equal(work, summand.loop, new)


def separate(work: Rewriting, summand: Summand) -> bool:
    """A sum whose term adds up dissimilar ones becomes a sum for each kind."""
    factors = parts(summand.form, "mul")
    mixed = [f for f in factors if f.head == "add" and not is_rational(f)]
    if not mixed:
        return False
    rest = mul(*(f for f in factors if f is not mixed[0]))
    kinds: dict[Term, list[Term]] = {}
    for monomial in mixed[0].args:
        kind = mul(*(f for f in parts(monomial, "mul") if not is_rational(f)))
        kinds.setdefault(kind, []).append(monomial)
    return len(kinds) > 1 and _replace_terms(
        work, summand, [add(*group) * rest for group in kinds.values()]
    )


def is_worth_halving(summand: Summand, others: list[Summand]) -> bool:
    """Whether another series is like its even or odd terms, or it is alone and alternates."""
    if summand.span is not INFINITY:
        return False
    halves = [at(summand.form, 2 * INDEX + j) for j in (0, 1)]
    if not others and (-ONE) ** INDEX in parts_of(summand.form):
        return summand.step is None or is_rational(summand.far.normal(halves[0]))
    series = [other for other in others if other.span is INFINITY]
    return any(other.quotient(half) is not None for other in series for half in halves)


def halve(work: Rewriting, summand: Summand) -> bool:
    return work.cite(Citation("even_and_odd", summand.loop.args[:2]))


def is_worth_reversing(summand: Summand, others: list[Summand]) -> bool:
    if summand.span is INFINITY or not others:
        return False
    mirror = Summand(summand.goal, Citation("reversal", summand.loop.args).statement()[1].args[1])
    return any(other.match(mirror) and not other.match(summand) for other in others)


def reverse(work: Rewriting, summand: Summand) -> bool:
    return work.cite(Citation("reversal", summand.loop.args))


def multiply_series(work: Rewriting, summand: Summand, gap: Term) -> bool:
    """A series of finite sums, as Cauchy's product of the series that are multiplied in `gap`."""
    if summand.span is not INFINITY:
        return False
    goal, mark = work.goal, var("s′")
    normal = normalizer(goal.context)
    field = normal.ring(marked := replace(gap, {goal.normal(summand.loop): mark}))
    numerator = normal.written(field, field.fraction(marked).above)
    weight, products = ZERO, []
    for monomial in parts(numerator, "add"):
        series = [t for f in parts(monomial, "mul") for t in _series_in(f)]
        if mark.data in monomial.free:
            weight = weight + monomial / mark
        elif len(series) == 2:
            products.append(
                (
                    monomial / mul(*series),
                    *(bind(INDEX, t.args[0](t.args[1] + INDEX)) for t in series),
                )
            )
    if weight is ZERO or not 0 < len(products) < 3:
        return False
    arguments = [x for c, f, g in products for x in (goal.normal(-c / weight), f, g)]
    citation = Citation("cauchy_product", (*arguments, ZERO, *arguments[1:])[:6])
    diagonal, value = citation.statement()[1].args
    for t in (t for t in subterms(value) if t.head == "sum" and not work.goal.context.valued(t)):
        twin = next(
            u
            for u in subterms(gap)
            if u.head == "sum" and bind(INDEX, u.args[0](u.args[1] + INDEX)) is t.args[0]
        )
        if not (work.expose(twin) and work.add(termwise(work.goal, eq(t, twin), ZERO))):
            return False
    return _replace_by_equal(work, summand.loop, diagonal) and work.cite(citation)


def _series_in(factor: Term) -> list[Term]:
    base, n = (factor.args[0], whole(factor.args[1]) or 0) if factor.head == "pow" else (factor, 1)
    return [base] * min(n, 3) if base.head == "sum" and base.args[2] is INFINITY else []


def close_product(work: Rewriting, loop: Term) -> bool:
    """A product of lines in the index, of constants and of their powers."""
    goal, (f, low, high) = work.goal, loop.args
    inside = Chain(goal.supposing(index_range(INDEX, 0, high - low)))
    scale, found = normalizer(inside.goal.context).factored(inside.normal(f(low + INDEX)))
    partial = [mul(scale) ** INDEX]
    for factor, n in found:
        if not varies(factor):
            partial.append((factor**n) ** INDEX)
        elif (straight := line(goal, factor)) is not None:
            slope, offset = straight
            partial.append((slope**INDEX * rf(goal.normal(offset / slope), INDEX)) ** n)
        elif (
            factor.head in ("pow", "exp")
            and (straight := line(goal, factor.args[-1]))
            and not any(map(varies, factor.args[:-1]))
        ):
            exponent = n * (straight[0] * INDEX * (INDEX - 1) / 2 + straight[1] * INDEX)
            partial.append(replace(factor, {factor.args[-1]: exponent}))
        else:
            return False
    g = bind(INDEX, at(mul(*partial), INDEX - low))
    return work.cite(Citation("telescoping_product", (f, g, low, high)))

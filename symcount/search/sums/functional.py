"""Functional equations, each used in the direction that leaves fewer independent parts."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, reduce

from flint import fmpq, fmpz

from symcount.checker.functions import PI, cos
from symcount.checker.ring import parts_of
from symcount.checker.terms import (
    HALF,
    ONE,
    ZERO,
    Term,
    affine,
    eq,
    integer,
    linear,
    make,
    replace,
    subterms,
    term,
    whole,
)
from symcount.search.goal import Goal
from symcount.search.samples import as_fraction, value_at
from symcount.search.sums.rewriting import Citation, Rewriting

_MOST_ROUNDS, _MOST_FACTORS = 24, 60


def suggested(goal: Goal, form: Term, index: Term) -> Term:
    """What the equations would make of the parts that vary with `index`. Nothing is proved."""
    for _ in range(_MOST_ROUNDS):
        found = [t for t in parts_of(form) if index.data in t.free]
        if (entry := next(_equations(goal, found), None)) is None:
            break
        form = goal.normal(replace(form, {entry[0]: entry[1].statement()[1].args[1]}))
    waves = [t for t in parts_of(form) if t.head in ("sin", "cos")]
    return goal.normal(replace(form, {t: _without_half_turns(t) for t in waves})) if waves else form


def _without_half_turns(wave: Term) -> Term:
    turns = linear(wave.args[0])[0].get(PI, fmpq(0)).floor()
    return (-1) ** int(turns % 2) * make(wave.head, wave.args[0] - PI * turns)


def by_functional_equation(work: Rewriting) -> bool:
    found = list(subterms(work.gap()))
    for part, citation in _equations(work.goal, found):
        if work.attempt(partial(rewrite, part=part, citation=citation)):
            return True
    return any(work.attempt(partial(_cosine, t=t)) for t in found if t.head in ("sin", "cos"))


def by_complement(work: Rewriting) -> bool:
    """Of two incomplete integrals that make a whole, keep one."""
    found = [t for t in subterms(work.gap()) if t.head in ("betainc", "uppergamma")]
    return any(
        work.attempt(partial(rewrite, part=t, citation=c)) for t, c in _equations(work.goal, found)
    )


def rewrite(work: Rewriting, part: Term, citation: Citation) -> bool:
    if not work.expose(part) or (step := citation.proof(work.goal)) is None:
        return False
    work.add(step)
    if step.formula.args[0] is not part:
        return work.use(
            work.goal.to(eq(part, step.formula.args[1])).by(
                "algebra", terms=[step.formula.args[1] - step.formula.args[0]]
            )
        )
    return work.recall(step.formula)


def _equations(goal: Goal, found: list[Term]) -> Iterator[tuple[Term, Citation]]:
    """A part, and a lemma that gives it another form."""
    families: dict[tuple[object, ...], list[Term]] = {}
    for t in found:
        if t.head in ("gpow", "polygamma") or (t.head == "loggamma" and t.free):
            order = t.args[0] if t.head == "polygamma" else t.head
            families.setdefault((order, affine(_argument(t))[1]), []).append(t)
        elif t.head == "zeta" and whole(t.args[0]) is not None:
            yield t, Citation("zeta_as_polygamma", t.args)
        elif t.head == "atan" and (turns := as_fraction(value_at(t / PI, {}))) and turns.q <= 12:
            yield t, Citation("arctangent", (t.args[0], turns))
        elif t.head == "uppergamma":
            yield t, Citation("complements", (t.args[0], ONE, t.args[1]))
        elif t.head == "betainc":
            z = goal.normal(1 - t.args[2])
            for other in (u for u in found if u.head == "betainc" and u.args[2] is z):
                if other.order < t.order:
                    yield t, Citation("complements", t.args, 1)
        elif t.head == "rf":
            mirror = goal.normal(1 - t.args[0] - t.args[1])
            for other in (u for u in found if u.head == "rf" and u.order < t.order):
                if whole(goal.normal(other.args[0] - mirror)) is not None:
                    yield t, Citation("rising_reflection", t.args)
    for (_, core), members in families.items():
        yield from _at_numbers(members) if core is ZERO else _at_multiples(goal, members)


def _argument(t: Term) -> Term:
    return t.args[t.head == "polygamma"]


def _named(t: Term, law: str, *arguments: Term | int, clause: int = 0) -> tuple[Term, Citation]:
    if t.head == "loggamma":
        return t, Citation("loggamma_multiplication", arguments)
    name, parameter = ("gamma", t.args[1]) if t.head == "gpow" else ("polygamma", t.args[0])
    return t, Citation(f"{name}_{law}", (parameter, *arguments), clause)


def _at_multiples(goal: Goal, members: list[Term]) -> Iterator[tuple[Term, Citation]]:
    """The arguments are c·x + d. Make each |c| the same, and then each sign."""
    scales = [affine(_argument(t))[0] for t in members]
    unit = reduce(lambda a, b: fmpq((a.p * b.q).gcd(b.p * a.q), a.q * b.q), scales, fmpq(0))
    for t, scale in zip(members, scales, strict=True):
        if 1 < (n := int(abs(scale) / unit)) <= _MOST_FACTORS:
            yield _named(t, "multiplication", goal.normal(_argument(t) / n), n)
    mirrored = [
        t
        for t in members
        if any(whole(goal.normal(_argument(t) + _argument(u))) is not None for u in members)
    ]
    for t in sorted(mirrored, key=lambda t: (affine(_argument(t))[0] > 0, t.order)):
        if t.head != "loggamma" and not goal.context.holds(integer(_argument(t))):
            yield _named(t, "reflection", _argument(t))


def _at_numbers(members: list[Term]) -> Iterator[tuple[Term, Citation]]:
    """Remove the fraction with the greatest denominator, or else the greatest, from a relation."""

    def rank(x: fmpq) -> tuple[fmpz, fmpq]:
        return x.q, min(x - x.floor(), x.ceil() - x)

    for t in members:
        x = _argument(t).data
        if (
            x == 1
            and t.head == "polygamma"
            and (m := whole(t.args[0])) is not None
            and (m % 2 or not m)
        ):
            yield t, Citation("polygamma_at_one", (m,), int(m == 0))
        if not (0 < x < 1 and x.q <= 10**6) or (t.head == "gpow" and len(members) < 2):
            continue
        if x > HALF.data:
            yield _named(t, "reflection", term(x))
            continue
        for p in (int(p) for p, _ in x.q.factor() if p <= _MOST_FACTORS):
            if all(rank(x + fmpq(j, p)) < rank(x) for j in range(1, p)):
                yield _named(t, "multiplication", term(x), p, clause=1)


def _cosine(work: Rewriting, t: Term) -> bool:
    """A sine or cosine that is a polynomial in a tabulated cosine, by Chebyshev's recurrence."""
    turns = work.goal.normal(t.args[0] / PI)
    if turns.head != "num":
        return False
    angle = turns.data - (HALF.data if t.head == "sin" else 0)
    for clause, q in enumerate((4, 5, 6)):
        if (n := angle * q).q == 1:
            base = cos(PI / q)
            previous, value = base, ONE
            for _ in range(int(n.p) % (2 * q)):
                previous, value = value, work.goal.normal(2 * base * value - previous)
            return (
                work.expose(t)
                and work.restate(t, value)
                and work.cite(Citation("cosine_values", (), clause))
            )
    return False


def transformations(gap: Term) -> Iterator[tuple[Term, Citation]]:
    """Other forms of the hypergeometric functions in a normal form."""
    for t in (t for t in subterms(gap) if t.head == "prabhakar" and t.args[0] is ONE):
        yield t, Citation("kummer", (t.args[2], t.args[1], t.args[3]), 2)
    for t in (t for t in subterms(gap) if t.head == "hyper"):
        upper, lower, z = t.args
        key = {(1, 1): "kummer", (2, 1): "pfaff"}.get((len(upper.args), len(lower.args)))
        for clause in range({"kummer": 2, "pfaff": 3, None: 0}[key]):
            yield t, Citation(str(key), (*upper.args, *lower.args, z), clause)

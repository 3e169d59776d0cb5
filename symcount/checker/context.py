"""The facts at hand at one place in a proof, and what is evident from them without a step.

A formula is true only if its terms have values, and a comparison only if they are real. Every
answer here is read off the structure of a term; False means "not evident", never "false".
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import count

from flint import fmpq

from symcount.budget import spend
from symcount.checker.functions import alternatives, facts_of, is_polygamma
from symcount.checker.ranges import NONNEGATIVE, POSITIVE, REAL, Range
from symcount.checker.terms import (
    INFINITY,
    RELATIONS,
    TRUE,
    Term,
    Unproved,
    affine,
    both,
    integer,
    linear,
    opposite,
    parts,
    real,
    replace,
    var,
    whole,
)
from symcount.checker.values import rough_constant

_ATOMIC = (*RELATIONS, "defined", "real", "integer", "fractional", "regular")
_LOOP = ("sum", "product")


class Context:
    """An immutable list of true formulas."""

    def __init__(self) -> None:
        self.facts: dict[Term, None] = {}
        self.variables: frozenset[str] = frozenset()
        self._valued: set[Term] = set()
        self._bounds: dict[Term, Range] = {}  # of the p in `affine`
        self._avoided: dict[Term, tuple[fmpq, ...]] = {}  # values that such a p does not take
        self._regular: dict[Term, None] = {}
        self._ranges: dict[Term, Range | None] = {}
        self._answers: dict[Term, bool] = {}
        self._children: dict[Term, Context] = {}

    def assume(self, *formulas: Term) -> Context:
        formula = both(*formulas)
        if all(part in self.facts for part in parts(formula, "and")):
            return self
        if formula not in self._children:
            spend(20 + len(self._valued) // 50)
            new = self._children[formula] = Context()
            new.facts, new.variables = dict(self.facts), self.variables | formula.free
            new._valued, new._bounds = set(self._valued), dict(self._bounds)
            new._avoided, new._regular = dict(self._avoided), dict(self._regular)
            for part in parts(formula, "and"):
                new._record(part)
        return self._children[formula]

    def substituted(self, variable: Term, value: Term) -> Context:
        return Context().assume(*(replace(fact, {variable: value}) for fact in self.facts))

    def fresh(self, *others: Term) -> Term:
        """A variable that no fact and none of `others` mentions."""
        taken = self.variables.union(*(other.free for other in others))
        return var(next(name for n in count() if (name := f"\1{n}") not in taken))

    def inside(self, loop: Term, *others: Term) -> tuple[Term, Context]:
        """The index of a sum or a product, and what is known of it."""
        k, (_, low, high) = self.fresh(loop, *others), loop.args
        if not self.holds(integer(low)):  # to a user of SymPy, the index then takes other values
            raise Unproved("a sum or a product is not known to start at an integer")
        if high is INFINITY:
            return k, self.assume(integer(k), k >= low)
        bounds = [k >= low, k <= high] if self.holds(high >= low - 1) else []
        return k, self.assume(integer(k), *bounds)

    def _record(self, fact: Term) -> None:
        self.facts[fact] = None
        if fact.head not in _ATOMIC:
            return
        for side in fact.args:
            self._record_value(side)
            if fact.head in ("lt", "le", "real", "integer", "fractional"):
                self._record_range(side, REAL)
        if fact.head in ("lt", "le", "eq"):
            allowed = {"lt": POSITIVE, "le": NONNEGATIVE, "eq": Range.point(fmpq(0))}[fact.head]
            self._record_range(fact.args[1] - fact.args[0], allowed)
        if fact.head in ("lt", "ne"):
            self._record_nonzero(fact.args[1] - fact.args[0])
        elif fact.head == "regular":
            self._regular[fact.args[0]] = None

    def _record_range(self, t: Term, allowed: Range) -> None:
        scale, core, offset = affine(t)
        bound = allowed.scaled(1 / scale, -offset / scale)
        self._bounds[core] = bound.meet(self._bounds.get(core, REAL))

    def _record_nonzero(self, t: Term) -> None:
        scale, core, offset = affine(t)
        self._avoided[core] = (*self._avoided.get(core, ()), -offset / scale)
        if offset == 0 and core.head == "mul":
            for factor in core.args:
                self._record_nonzero(factor)
        elif offset == 0 and (
            core.head == "bracket" or (core.head == "pow" and whole(core.args[1]))
        ):
            self._record_nonzero(core.args[0])

    def _record_value(self, t: Term) -> None:
        """A term has a value only if its operands have, outside binders and branches."""
        if t in self._valued or t.head in ("lam", "oo"):
            return
        self._valued.add(t)
        if t.head == "diff":
            self._record_value(t.args[0](t.args[1]))
        for arg in t.args if t.head != "if" else ():
            self._record_value(arg)
        sign = t.args[1].data if t.head in ("pow", "gpow") and t.args[1].head == "num" else 0
        if t.head == "log" or (t.head == "pow" and sign < 0):
            self._record_nonzero(t.args[0])
        elif is_polygamma(t) or (t.head == "gpow" and sign > 0):
            self._regular[t.args[t.head == "polygamma"]] = None
        for condition, form in facts_of(t).forms:
            if condition is TRUE:
                self._record_value(form)

    def nonzero_terms(self) -> list[Term]:
        return [core - value for core, values in self._avoided.items() for value in values]

    def evident(self, formula: Term) -> bool:
        """Whether `formula` is seen to be true."""
        if formula in self.facts:
            return True
        if formula.head in ("and", "or"):
            return (all if formula.head == "and" else any)(map(self.evident, formula.args))
        return (
            formula.head in _ATOMIC and self.holds(formula) and all(map(self.valued, formula.args))
        )

    def decides(self, formula: Term) -> bool:
        """Whether `formula` or its opposite is sure to be true."""
        if formula.head in ("and", "or"):
            return all(map(self.decides, formula.args))
        known = formula.head in ("eq", "ne") or all(self.range(a) is not None for a in formula.args)
        return opposite(formula) is not formula and known and all(map(self.valued, formula.args))

    def holds(self, formula: Term) -> bool:
        """Whether `formula` is seen to be true wherever its terms have values."""
        if (answer := self._answers.get(formula)) is None:
            spend(15)
            answer = self._answers[formula] = formula in self.facts or self._holds(formula)
        return answer

    def _holds(self, formula: Term) -> bool:
        head, args = formula.head, formula.args
        if head in ("and", "or"):
            return (all if head == "and" else any)(map(self.holds, args))
        if head in ("lt", "le"):
            gap = self.range(args[1] - args[0])
            is_real = any(self.range(side) is not None for side in args)
            return is_real and gap is not None and gap.above(0, strictly=head == "lt")
        if head == "eq":
            gap = self.range(args[1] - args[0])
            return gap is not None and all(g.above(0, strictly=False) for g in (gap, gap.negated()))
        if head == "ne":
            return self._nonzero(args[0] - args[1])
        if head == "real":
            return self.range(args[0]) is not None
        if head == "integer":
            return self._integer(args[0])
        if head == "fractional":
            span, offset = self.range(args[0]), linear(args[0])[1]
            between = span is not None and span.whole().is_empty()
            return between or (offset.q != 1 and self.holds(integer(args[0] - offset)))
        return head == "defined" or (head == "regular" and self._is_regular(args[0]))

    def _nonzero(self, t: Term) -> bool:
        span, (scale, core, offset) = self.range(t), affine(t)
        if span is not None and span.sizes().above(0, strictly=True):
            return True
        if -offset / scale in self._avoided.get(core, ()):
            return True
        if self._follows_regular(t) or self._follows_regular(-t):
            return True
        if offset != 0:
            return False
        if core.head == "mul":
            return all(map(self._nonzero, core.args))
        if core.head == "pow":
            return self.holds(core.args[1] <= 0) or self._nonzero(core.args[0])
        if core.head == "gpow":
            return self.holds(core.args[1] >= 0) or self._is_regular(core.args[0])
        return core.head == "exp" or any(map(self._nonzero, self.forms(core)))

    def _is_regular(self, z: Term) -> bool:
        return self.holds(z > 0) or self.holds(opposite(integer(z))) or self._follows_regular(z)

    def _follows_regular(self, z: Term) -> bool:
        # The gap is linear in parts of both, which all have values.
        gaps = (z - known for known in self._regular)
        return any(self._integer(gap) and self.holds(gap >= 0) for gap in gaps)

    def _integer(self, t: Term) -> bool:
        weights, constant = linear(t)
        if integer(t) in self.facts:
            return True
        if constant.q != 1 or any(weight.q != 1 for weight in weights.values()):
            known = (linear(t - fact.args[0]) for fact in self.facts if fact.head == "integer")
            return any(not rest and offset.q == 1 for rest, offset in known)
        return all(map(self._is_whole_part, weights))

    def _is_whole_part(self, t: Term) -> bool:
        is_rounded = t.head in ("floor", "ceiling") and self.holds(real(t.args[0]))
        if integer(t) in self.facts or is_rounded or t.head == "stirling2":
            return True
        closed = t.head in ("mul", "abs", "max", "min", "bracket")
        closed = closed or (t.head == "pow" and self.holds(t.args[1] >= 0))
        return closed and all(map(self._integer, t.args))

    def forms(self, t: Term) -> Iterator[Term]:
        """The formulas that a call, or a choice of branches, stands for here."""
        options = alternatives(t)
        if t.head == "if" and t.args[0].head == "le" and {*t.args[1:]} == {*t.args[0].args}:
            options = [*options, (t.args[0].args[1] <= t.args[0].args[0], t.args[2])]  # a tie
        return (form for condition, form in options if self.holds(condition))

    def range(self, t: Term) -> Range | None:
        """An interval that holds `t` wherever it has a value, or None if it may not be real."""
        if t.head == "num":
            return Range.point(t.data)
        if t not in self._ranges:
            spend(30)
            scale, core, offset = affine(t)
            if core is t:
                span = self._range_of_core(t)
            elif (span := self.range(core)) is not None:
                span = span.scaled(scale, offset)
            self._ranges[t] = span.whole() if span is not None and self._integer(t) else span
        return self._ranges[t]

    def _range_of_core(self, t: Term) -> Range | None:
        spans = [span for span in (self._bounds.get(t), *self._by_structure(t)) if span is not None]
        if not spans:
            return None
        low, high = reduce(Range.meet, spans)
        avoided = self._avoided.get(t, ())
        low = (low[0], True) if low and low[0] in avoided else low
        return Range(low, (high[0], True) if high and -high[0] in avoided else high)

    def _by_structure(self, t: Term) -> Iterator[Range | None]:
        if not t.free and (value := rough_constant(t)) is not None:
            yield Range((value[0], False), (-value[1], False))
        if t.head == "var":
            yield REAL
        elif t.head in ("add", "mul"):
            spans = [span for arg in t.args if (span := self.range(arg)) is not None]
            if len(spans) == len(t.args):
                yield reduce(Range.plus if t.head == "add" else Range.times, spans)
        elif t.head in ("pow", "abs") and (span := self.range(t.args[0])) is not None:
            if t.head == "abs" or (n := whole(t.args[1])):
                span = span.sizes() if t.head == "abs" else span.power(n or 1)
                apart = span.low == (0, False) and self._nonzero(t.args[0])
                yield span.meet(POSITIVE) if apart else span
        elif t.head == "if":
            one, other = (self.assume(test).range(branch) for test, branch in alternatives(t))
            yield None if one is None or other is None else one.join(other)
        elif t.head in _LOOP and self.holds(integer(t.args[1])):
            yield self._range_of_loop(t)
        yield from (span for condition, span in facts_of(t).ranges if self.holds(condition))
        yield from map(self.range, self.forms(t))

    def _range_of_loop(self, loop: Term) -> Range | None:
        (k, inner), (f, low, high) = self.inside(loop), loop.args
        if (span := inner.range(f(k))) is None:
            return None
        if loop.head == "product":
            return POSITIVE if span.above(0, strictly=True) else REAL
        if high is not INFINITY and not self.holds(high >= low - 1):
            return REAL
        has_terms = high is INFINITY or self.holds(high >= low)
        floors = (end if end and end[0] >= 0 else None for end in span)
        return Range(*(end and (fmpq(0), has_terms and end > (0, False)) for end in floors))

    def valued(self, t: Term) -> bool:
        """Whether `t` is seen to have a value."""
        if t not in self._valued and self._has_value(t):
            self._valued.add(t)
        return t in self._valued

    def _has_value(self, t: Term) -> bool:
        spend(10)
        if t.head in ("num", "var", "add", "mul", "list", "call"):
            return all(map(self.valued, t.args))
        if t.head == "if":
            options = alternatives(t)
            if any(self.evident(test) and self.valued(branch) for test, branch in options):
                return True
            return self.decides(t.args[0]) and all(self.assume(c).valued(b) for c, b in options)
        if t.head in _LOOP:
            f, low, high = t.args
            if high is INFINITY or not self.evident(both(integer(low), integer(high))):
                return False
            # A product that runs backwards divides by its factors.
            k, inner = self.inside(t)
            return inner.valued(f(k)) and (t.head == "sum" or self.holds(high >= low - 1))
        if not all(arg.head != "lam" and self.valued(arg) for arg in t.args):
            return False
        return self.holds(facts_of(t).domain) or any(map(self.valued, self.forms(t)))


class Inquiry:
    """A computation that needs conditions. `doubts` keeps hints for a search.

    They are the conditions that were not evident, and the choices of branches left open.
    """

    def __init__(self, context: Context, doubts: dict[Term, None] | None = None) -> None:
        self.context = context
        self.doubts: dict[Term, None] = {} if doubts is None else doubts

    def ask(self, formula: Term) -> bool:
        if not (answer := self.context.holds(formula)):
            self.doubts[formula] = None
        return answer

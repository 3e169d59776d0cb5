"""What a proof in progress may assume, and the rules it has used."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.core.relational import Relational

from symcount.algebra.identities.nodes import InertExp, InertGamma, InertLog, find, restore
from symcount.algebra.smoothness import is_smooth

Holds = Callable[[Relational], bool]
Step = tuple[str, sp.Basic | None]

_ASSUMPTION = {
    ">": "is_positive",
    ">=": "is_nonnegative",
    "<": "is_negative",
    "<=": "is_nonpositive",
    "==": "is_zero",
}
_STRICT = {">": ">", ">=": ">", "<": "<", "<=": "<", "!=": "!="}


@dataclass
class Context:
    """Answers side conditions. `False` always means "not shown", never "false"."""

    holds: Holds | None = None
    answers: dict[Relational, bool] = field(default_factory=dict)
    rules: dict[str, tuple[sp.Basic, ...]] = field(default_factory=dict)
    conditions: list[Relational] = field(default_factory=list)
    slack: sp.Expr | None = None  # known to be at least 0: how far an index is from its last value

    def branch(self) -> Context:
        """A copy for an attempt whose steps may be thrown away."""
        return replace(self, rules=dict(self.rules), conditions=list(self.conditions))

    def adopt(self, attempt: Context) -> None:
        """Keep the steps of a branch that succeeded."""
        self.rules, self.conditions = attempt.rules, attempt.conditions

    def note(self, rule: str, *sides: sp.Basic) -> None:
        """Record a rule, and its first use as a formula or as the two sides of an equation."""
        self.rules.setdefault(rule, sides)

    def steps(self) -> list[Step]:
        """The proof so far."""
        steps: list[Step] = [
            (rule, _formula(*map(restore, sides))) for rule, sides in self.rules.items()
        ]
        used = dict.fromkeys(self.conditions)
        return steps + [("This side condition follows from the assumptions.", c) for c in used]

    def sign_is(self, expr: sp.Expr, relation: str) -> bool:
        """Whether `expr <relation> 0` is shown."""
        expr = restore(sp.S(expr))
        if relation == "!=":
            known = None if expr.is_zero is None else not expr.is_zero
        else:
            known = getattr(expr, _ASSUMPTION[relation])
        if known is None and self.slack is not None and relation[0] in "<>":
            tight = expr - self.slack if relation[0] == ">" else expr + self.slack
            known = getattr(sp.expand_mul(tight), _ASSUMPTION[relation]) or None
        if known is not None or self.holds is None or expr.has(sp.I, sp.zoo, sp.nan):
            return bool(known)
        question = Relational(expr, sp.S.Zero, relation, evaluate=False)
        if question not in self.answers:
            self.answers[question] = bool(self.holds(question))
        if self.answers[question]:
            self.conditions.append(question)
        return self.answers[question]

    def shows(self, condition: sp.Basic) -> bool:
        """Whether a Boolean combination of relations is shown."""
        if isinstance(condition, sp.And | sp.Or):
            combine = all if isinstance(condition, sp.And) else any
            return combine(self.shows(part) for part in condition.args)
        if isinstance(condition, Relational):
            return self._shows_relation(condition)
        return condition == sp.true

    def _shows_relation(self, relation: Relational) -> bool:
        if relation.rel_op in ("<", "<=") and isinstance(relation.lhs, sp.Abs):
            inner, bound = relation.lhs.args[0], relation.rhs
            if all(self.sign_is(side - bound, relation.rel_op) for side in (inner, -inner)):
                return True
        return self.sign_is(relation.lhs - relation.rhs, relation.rel_op)

    def inside_unit_disc(self, z: sp.Expr) -> bool:
        """Whether |z| < 1 is shown."""
        if self.sign_is(sp.together(1 - z), ">") and self.sign_is(sp.together(1 + z), ">"):
            return True
        return not z.is_real and self.sign_is(1 - abs(z), ">")

    def nonnegative(self, expr: sp.Expr) -> bool:
        """Whether `expr` is real and at least 0 wherever it is defined."""
        if isinstance(expr, InertGamma) and self.nonnegative(expr.args[0]):
            return True
        if isinstance(expr, InertExp):
            return self.real(expr.args[0])
        return self.sign_is(expr, ">=")

    def real(self, expr: sp.Expr) -> bool:
        """Whether `expr` is real wherever it is defined."""
        if isinstance(expr, InertLog):
            return self.nonnegative(expr.args[0])
        if expr.is_Pow and expr.exp.is_Integer:
            return self.real(expr.base)
        closed = expr.is_Add or expr.is_Mul or isinstance(expr, InertGamma | InertExp)
        if closed and all(self.real(arg) for arg in expr.args):
            return True
        return bool(restore(expr).is_real) or self.sign_is(expr, ">=") or self.sign_is(expr, "<=")

    def movable(self, expr: sp.Expr) -> bool:
        """Whether `expr` is a rational function of a variable that can move continuously.

        It then takes any one value only on a thin set, and an identity between continuous
        functions that holds off that set holds on it too.
        """
        expr = restore(expr)
        free = [symbol for symbol in expr.free_symbols if not symbol.is_rational]
        opaque = find(expr, sp.Function)
        return any(
            expr.is_rational_function(symbol)
            and not any(node.has(symbol) for node in opaque)
            and sp.cancel(expr).has(symbol)
            for symbol in sorted(free, key=sp.default_sort_key)
        )

    def may_be_pole(self, z: sp.Expr) -> bool:
        """Whether `z` is not shown to avoid 0, −1, −2, …"""
        return restore(z).is_integer is not False and not self.sign_is(z, ">")

    def off_the_poles(self, z: sp.Expr) -> bool:
        """Whether a proof may take Γ(z) to be finite."""
        return self.movable(z) or not self.may_be_pole(z)

    def around(self, x: sp.Symbol) -> Context:
        """A context whose answers hold for nearby x too, as a derivative in x needs."""
        outer = self.holds

        def holds(relation: Relational) -> bool:
            if not relation.has(x):
                return outer is not None and outer(relation)
            strict = _STRICT.get(relation.rel_op)
            if outer is None or strict is None or not is_smooth(relation.lhs, x):
                return False
            return outer(Relational(relation.lhs, sp.S.Zero, strict, evaluate=False))

        return replace(self, holds=holds, answers={})

    def divisor(self, expr: sp.Expr) -> bool:
        """Whether a proof may divide by `expr`."""
        return all(map(self._is_unit, sp.Mul.make_args(expr)))

    def _is_unit(self, factor: sp.Expr) -> bool:
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if isinstance(base, InertGamma):
            return bool(exponent.is_positive) or self.off_the_poles(base.args[0])
        if isinstance(base, InertExp):
            return all(self.divisor(log.args[0]) for log in find(base, InertLog))
        return self.movable(base) or self.sign_is(base, "!=")


def _formula(*sides: sp.Basic) -> sp.Basic | None:
    return sp.Eq(*sides, evaluate=False) if len(sides) == 2 else sides[0] if sides else None

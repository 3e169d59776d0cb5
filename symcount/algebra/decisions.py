"""Signs, steps and comparisons, decided by exact arithmetic or by balls and not by SymPy's guess.

SymPy takes the sign of a number from a few digits, so its floor(tanh(300)) is 1. It also holds
false facts about integers: that binomial(n, 3) is negative, and that acos(n) is never 0.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symcount.errors import DomainError

# The functions that change their formula at a sign or a step.
DECIDING = (
    *(Relational, sp.Abs, sp.sign, sp.arg, sp.Heaviside, sp.KroneckerDelta, sp.Max, sp.Min),
    *(sp.floor, sp.ceiling, sp.frac, sp.Mod),
)
# SymPy's signs of these follow from those of their arguments, by rules that are true.
_TRANSPARENT = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.gamma, sp.factorial, *DECIDING)

_ORDERS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
Judge = Callable[[sp.Basic], sp.Basic | None]
_JUDGES: list[Judge] = []


class NotRealError(DomainError, TypeError):
    """A number that is not real was ordered. It is a TypeError too, as SymPy's error is."""


class binomial(sp.binomial):
    """`sympy.binomial` without its claim to be negative. It keeps the name to print alike."""

    def _eval_is_nonnegative(self) -> bool | None:
        return super()._eval_is_nonnegative() or None


def sympy_class(head: Any) -> Any:
    """The class that one of this module's stands in for, or else `head`."""
    return head.__base__ if head.__module__ == __name__ else head


def _perhaps_rational(_: sp.Expr) -> None:
    """SymPy calls asin(n) irrational for every integer n, and so never 0."""


# Each keeps its name, to print alike.
_STAND_INS: dict[type, Any] = {
    f: type(f.__name__, (f,), {"_eval_is_rational": _perhaps_rational, "__module__": __name__})
    for f in (sp.asin, sp.acos, sp.atan, sp.acot)
}
asin, acos, atan, acot = _STAND_INS.values()  # where pickle finds them


def without_false_facts(node: sp.Basic) -> sp.Basic:
    """`node`, as a subclass that claims less if SymPy holds a false fact about it."""
    if type(node) is sp.binomial and node.free_symbols and node.is_nonnegative is False:
        return binomial(*node.args)
    if (honest := _STAND_INS.get(type(node))) and node.free_symbols and node.is_rational is False:
        return honest(*node.args)
    return node


def register_judge(judge: Judge) -> Judge:
    """The evaluator, a layer above, lends its balls: a constant's exact value, or None."""
    _JUDGES.append(judge)
    return judge


def _exact(constant: sp.Basic) -> sp.Basic | None:
    return _JUDGES[0](constant) if _JUDGES else None


def decided(head: Any, *arguments: sp.Expr) -> sp.Basic:
    """`head(*arguments)` for a head in `DECIDING`, left unevaluated unless it is certain."""
    is_relation = issubclass(head, Relational)
    if is_relation and all(x.is_Rational for x in arguments):  # SymPy is slow to compare them
        left, right = arguments
        return sp.true if _ORDERS[head.rel_op](left.p * right.q, right.p * left.q) else sp.false
    try:
        is_complex_mod = head is sp.Mod and any(x.has(sp.I) for x in arguments)
        if (all(map(is_plain, arguments)) and not is_complex_mod) or sp.nan in arguments:
            return head(*arguments)
        if is_relation and _are_numbers(arguments) and (arguments[0] - arguments[1]).is_Rational:
            _require_real(head, arguments)
            return head(arguments[0] - arguments[1], 0)
        node = head(*arguments, evaluate=False)
    except (TypeError, ValueError) as error:
        raise NotRealError(str(error)) from None
    if node.free_symbols or not isinstance(node, head):
        return node
    value = _by_balls(node)
    if value is None and is_relation:
        _require_real(head, arguments)
    return node if value is None else value


def _are_numbers(arguments: tuple[sp.Expr, ...]) -> bool:
    return all(isinstance(x, sp.Expr) and not x.free_symbols for x in arguments)


def _require_real(head: Any, sides: tuple[sp.Expr, ...]) -> None:
    for side in () if head in (sp.Eq, sp.Ne) else sides:
        if _exact(sp.Ne(sp.im(side, evaluate=False), 0, evaluate=False)) is sp.true:
            raise NotRealError(f"{side} is not real, so it cannot be compared")


def _by_balls(node: sp.Basic) -> sp.Basic | None:
    if isinstance(node, sp.Abs):
        sign = _exact(sp.sign(*node.args, evaluate=False))
        return None if sign is None else sign * node.args[0]
    if isinstance(node, (sp.Max, sp.Min)):
        beats = sp.Ge if isinstance(node, sp.Max) else sp.Le
        for best in node.args:
            if all(x == best or _exact(beats(best, x, evaluate=False)) for x in node.args):
                return best
        return None
    return _exact(node)


@lru_cache(maxsize=4096)
def is_plain(expr: sp.Basic) -> bool:
    """Whether SymPy reasons about `expr` from rationals and declared signs alone."""
    if not expr.args:
        return not expr.is_NumberSymbol
    if _is_opaque(expr) or not all(map(_is_plain_operand, expr.args)):
        return False
    if expr.free_symbols:
        return not expr.is_Add or all(x.free_symbols or is_plain(x) for x in expr.args)
    return (expr.is_Add or expr.is_Mul) and all(map(is_plain, expr.args))


def rests_on_rounding(test: sp.Basic) -> bool:
    """Whether SymPy could settle a comparison that `decided` left open, from a few digits."""
    constants = (f for f in test.atoms(sp.Function) if not f.free_symbols)
    return not test.free_symbols or any(map(_is_opaque, constants))


def _is_opaque(expr: sp.Basic) -> bool:
    """Whether the signs that SymPy gives `expr` are neither sound rules nor our own."""
    module = str(type(expr).__module__)
    is_ours = module.startswith("symcount") and module != __name__
    return not (is_ours or isinstance(expr, _TRANSPARENT))


def _is_plain_operand(expr: sp.Basic) -> bool:
    """A constant such as π, √2 or Γ(1/3) has an evident sign, though not an evident size."""
    evident = (sp.Pow, sp.exp, sp.gamma)
    return (
        expr.is_NumberSymbol
        or is_plain(expr)
        or (isinstance(expr, evident) and all(x.is_Atom for x in expr.args))
    )


@lru_cache(maxsize=4096)
def is_misjudged(expr: sp.Basic) -> bool:
    """Whether SymPy has the wrong sign for a constant in `expr`, as for acos(1 − 10⁻⁵⁰)."""
    if any(map(is_misjudged, expr.args)):
        return True
    if not (isinstance(expr, sp.Function) and _is_opaque(expr) and expr.is_number):
        return False
    sign = _exact(sp.sign(expr, evaluate=False))
    if sign is None:
        return bool(expr.is_zero)
    return expr.is_positive is (sign != 1) or expr.is_negative is (sign != -1)

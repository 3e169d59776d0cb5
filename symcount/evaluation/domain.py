"""Whether a point is allowed: by its symbols' own assumptions, and by those of `assuming`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb
from sympy.logic.boolalg import Boolean

from symcount.errors import DomainError, PrecisionError, SymcountError
from symcount.evaluation.program import ordered_symbols
from symcount.evaluation.refinement import Goal, Refiner, compiled, sign_of
from symcount.inputs import as_expr, checked_parts, shown
from symcount.kernels.balls import exact_integer

_TRUTH = Goal(4)

# What each assumption asks of a fraction p/q. SymPy takes a hundred times as long to deduce them.
# Zero passes for a positive symbol, since edge cases such as α = 0 are asked for that way.
_OF_FRACTIONS: dict[str, Callable[[int, int], bool]] = {
    "integer": lambda p, q: q == 1,
    "noninteger": lambda p, q: q != 1,
    "nonnegative": lambda p, q: p >= 0,
    "nonpositive": lambda p, q: p <= 0,
    "even": lambda p, q: p % 2 == 0,
    "odd": lambda p, q: p % 2 == 1,
    "prime": lambda p, q: sp.isprime(p),
    "composite": lambda p, q: p > 1 and not sp.isprime(p),
    "irrational": lambda p, q: False,
    "imaginary": lambda p, q: False,
}


def checked_value(symbol: sp.Symbol, value: Any) -> sp.Expr:
    """`value`, if it keeps the assumptions under which SymPy has simplified the expression."""
    number = as_expr(value, symbol.name)
    declared = _declared(symbol)
    for fact, truth in _unusual_facts(symbol):
        if number is sp.S.Zero and symbol.is_zero is False and not symbol.is_integer:
            break  # it stands for a limit
        if not number.free_symbols and _has_property(number, fact) is (not truth):
            raise _broken(symbol, number, fact if truth else f"not {fact}")
    if not number.is_Rational:
        if number.free_symbols:
            raise DomainError(f"{symbol.name} = {shown(number)}, but it must be a number")
        try:
            return _checked_constant(symbol, number, declared)
        except PrecisionError as error:
            subject = f"{symbol.name} = {shown(number)}"
            raise PrecisionError(f"{subject} may break its symbol's assumptions: {error}") from None
    for assumption in declared:
        if assumption != "real" and not _OF_FRACTIONS[assumption](number.p, number.q):
            raise _broken(symbol, number, assumption)
    return number


@lru_cache(maxsize=256)
def _declared(symbol: sp.Symbol) -> tuple[str, ...]:
    return tuple(name for name in ("real", *_OF_FRACTIONS) if symbol.assumptions0.get(name))


@lru_cache(maxsize=256)
def _unusual_facts(symbol: sp.Symbol) -> tuple[tuple[str, bool], ...]:
    """Those that `_declared` does not imply, such as integer=False or extended_positive=True."""
    true_of_all = {"complex": True, **dict.fromkeys(_declared(symbol), True)}
    if symbol.is_zero is False:
        true_of_all["zero"] = False
    implied = sp.Dummy(**true_of_all).assumptions0
    stated = symbol._assumptions_orig  # first, since those make the best message
    facts = sorted(symbol.assumptions0.items(), key=lambda item: item[0] not in stated)
    return tuple((fact, truth) for fact, truth in facts if implied.get(fact) is not truth)


def _has_property(number: sp.Expr, fact: str) -> bool | None:
    """SymPy's facts about a fraction are exact. Another real number stands in by its sign."""
    is_of_sign = not number.is_Rational and fact.endswith(("positive", "negative", "real", "zero"))
    if is_of_sign and sign_of(sp.im(number, evaluate=False)) == 0:
        number = sp.Integer(sign_of(number))
    return getattr(number, f"is_{fact}")


def _checked_constant(symbol: sp.Symbol, number: sp.Expr, declared: tuple[str, ...]) -> sp.Expr:
    if "imaginary" in declared and sign_of(sp.re(number, evaluate=False)) != 0:
        raise _broken(symbol, number, "imaginary")
    if "real" not in declared:
        return number
    value = compiled(number).refine((), _TRUTH, lambda value: value)
    if isinstance(value, acb) and sign_of(sp.im(number, evaluate=False)) != 0:
        raise _broken(symbol, number, "real")
    if value == 0:
        return checked_value(symbol, 0)
    if "integer" in declared or "noninteger" in declared:
        is_whole = sign_of(sp.frac(number, evaluate=False)) == 0
        if is_whole:
            whole = compiled(sp.floor(number, evaluate=False)).refine((), _TRUTH, exact_integer)
            return checked_value(symbol, whole)
        if "integer" in declared:
            raise _broken(symbol, number, "integer")
    wrong = "nonpositive" if sign_of(number) > 0 else "nonnegative"
    if wrong in declared:
        raise _broken(symbol, number, wrong)
    return number


def _broken(symbol: sp.Symbol, number: sp.Expr, assumption: str) -> DomainError:
    return DomainError(f"{symbol.name} = {shown(number)}, but its symbol is {assumption}")


class Domain:
    """The meaning of `assuming`: a condition, a distribution, or a list of those."""

    def __init__(self, assuming: Any) -> None:
        self.conditions: list[sp.Basic] = []
        # A distribution's domain leaves out what the assumptions of these already say.
        self.parameters: set[sp.Symbol] = set()
        for item in _items(assuming):
            if hasattr(item, "pmf") and not isinstance(item, type):
                self.parameters |= item.free_symbols
                item = item.domain
            elif getattr(item, "dtype", None) == "bool" and item.ndim == 0:  # NumPy's True
                item = bool(item)
            if not isinstance(item, (bool, Boolean)) or isinstance(item, sp.Symbol):
                rule = "it must hold SymPy conditions or distributions"
                raise DomainError(f"assuming = {shown(assuming)}, but {rule}")
            checked_parts(sp.S(item), "assuming")
            self.conditions += [c for c in sp.And.make_args(sp.S(item)) if c is not sp.true]
        self._tests = list(map(_indicator, self.conditions))
        self.symbols = {symbol for test in self._tests for symbol in test.symbols}

    def require(self, point: Mapping[sp.Symbol, sp.Expr]) -> None:
        kind: type[SymcountError]
        for condition, test in zip(self.conditions, self._tests, strict=True):
            try:
                if test.sign([point[symbol] for symbol in test.symbols], _TRUTH):
                    continue
                kind, detail = DomainError, ""
            except DomainError as error:
                kind, detail = DomainError, f", which has no meaning there: {error}"
            except PrecisionError:
                kind, detail = PrecisionError, ", which could not be decided there"
            used = ", ".join(f"{s} = {shown(point[s])}" for s in test.symbols)
            raise kind(
                f"{used or 'no point is allowed'}, but the rule is {shown(condition)}{detail}"
            )


def _items(assuming: Any) -> Iterator[Any]:
    if isinstance(assuming, Iterable) and not isinstance(assuming, (str, Mapping, sp.Set)):
        yield from assuming
    elif assuming is not None:
        yield assuming


@lru_cache(maxsize=256)
def _indicator(condition: sp.Basic) -> Refiner:
    """1 where `condition` holds, and 0 elsewhere."""
    memberships = (c for c in condition.atoms(sp.Contains) if hasattr(c.args[1], "as_relational"))
    stated = condition.xreplace({c: c.args[1].as_relational(c.args[0]) for c in memberships})
    cases = sp.Piecewise((1, stated), (0, True), evaluate=False)
    return Refiner(as_expr(cases, "assuming"), ordered_symbols(condition))

"""Looking for the faults of a definition that no rule on its parameters rules out."""

from __future__ import annotations

import sympy as sp
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.pieces import smooth_pieces, tail_terms
from symcount.algebra.products import base_and_exponent
from symcount.algebra.terms import joint_convergence
from symcount.budget import SECOND, within
from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation import Program, certified_sign
from symcount.evaluation.estimates import allowing_estimates
from symcount.evaluation.hooks import is_constant
from symcount.inputs import shown
from symcount.kernels.balls import Ball, ball, indeterminate, working_precision
from symcount.laws.comparisons import is_real_number
from symcount.special.expansions.series import sample_points

_SYMBOLIC_COUNTS = range(8)
_EXPLICIT_COUNTS = [*range(130), *(int(130 * 1.37**j) + i for j in range(60) for i in (0, 1))]
_PMF_COUNTS = [*range(24), *(int(24 * 1.5**j) + i for j in range(6) for i in (0, 1))]
_WORK = 5 * SECOND  # for one value; a fault found later is reported then
_SEARCH_WORK = 2 * SECOND


def support_end_of(summand: sp.Expr, k: sp.Symbol) -> sp.Expr:
    """A k beyond which the form of `summand` shows it to be zero, or ∞."""
    if pieces := smooth_pieces(summand, k):
        summand, first, _ = pieces[-1]
        return sp.Max(first - 1, -1 if summand == 0 else support_end_of(summand, k))
    if terms := decompose(summand, k):
        return sp.Max(*(term.last_index() for term in terms))
    base, exponent = base_and_exponent(summand)
    if exponent != 1 and exponent.is_positive:
        return support_end_of(base, k)
    if summand.is_Mul or summand.is_Add:
        ends = (support_end_of(part, k) for part in summand.args)
        return (sp.Min if summand.is_Mul else sp.Max)(*ends)
    return sp.oo


def convergence_of(summand: sp.Expr, k: sp.Symbol) -> sp.Basic:
    """The condition for Σ summand to converge, as far as its form shows one."""
    terms = tail_terms(summand, k)
    return joint_convergence(terms) if terms else sp.true


def check_sequence(expr: sp.Expr, k: sp.Symbol, end: sp.Expr, subject: str) -> None:
    """Raise DomainError if an explicit sequence is found negative, complex or undefined."""
    counts = sorted({*_EXPLICIT_COUNTS, *_turning_points(expr, k)})
    _check_values(expr, k, counts, end, subject)


def check_pmf(pmf: sp.Expr, k: sp.Symbol, end: sp.Expr) -> None:
    counts = sorted({*_PMF_COUNTS, *_turning_points(pmf, k)})
    _check_values(pmf, k, counts, end, "the pmf", total=1)


def check_value(value: sp.Expr, count: sp.Expr, subject: str) -> sp.Expr:
    """`value`, unless it is a number that a weight or probability cannot be."""
    if value.has(sp.nan, sp.zoo) or value.is_infinite or _is_complex(value):
        raise DomainError(
            f"{subject} at {shown(count)} is {shown(value)}, but it must be real and finite"
        )
    # SymPy's sign of a formula only says that a point is worth trying.
    if (is_constant(value) or value.is_negative) and _is_negative_somewhere(value):
        raise DomainError(f"{subject} at {shown(count)} is negative: {shown(value)}")
    return value


def _is_complex(value: sp.Expr) -> bool:
    if not (value.has(sp.I) or value.is_extended_real is False):
        return False
    return not any(is_real_number(substitute(value, point)) for point in sample_points(value))


def _is_negative_somewhere(value: sp.Expr) -> bool:
    if value.has(AppliedUndef):
        return True
    return certified_sign(value, next(sample_points(value))) == -1


def check_finite(total: sp.Expr, subject: str) -> None:
    """Raise DomainError if the number `total` turns out not to exist."""
    if not is_constant(total):
        return
    try:
        _enclosure(total, 64)
    except DomainError as error:
        raise DomainError(f"{subject} does not exist: {error}") from None
    except (LimitError, PrecisionError):
        pass


def condition_for_one(value: sp.Expr, subject: str) -> sp.Basic:
    """The condition for `value` to be 1. Raise DomainError if it is not, wherever it is tried."""
    if value == 1:
        return sp.true
    differences = (_differs(value, point) for point in sample_points(value))
    if not next(differences):
        return sp.true
    if False in differences:
        return sp.Eq(value, 1)
    raise DomainError(f"{subject} is {shown(value)}, but it must be 1")


def _differs(value: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> bool | None:
    try:
        enclosure = _enclosure(substitute(value, point), 400)
    except (DomainError, LimitError, PrecisionError):
        return value.has(sp.nan, sp.zoo) or None
    if not enclosure.is_finite():
        return enclosure.is_exact() or None
    return not enclosure.contains(1)


def _enclosure(number: sp.Expr, bits: int) -> Ball:
    with working_precision(bits), allowing_estimates():
        return within(lambda: ball(Program([number], ())(())[0]), indeterminate(), units=_WORK)


def _check_values(
    expr: sp.Expr, k: sp.Symbol, counts: list[int], end: sp.Expr, subject: str, total: int = 0
) -> None:
    """Look for a bad value at `counts`, and for values that add up to more than any `total`."""
    counts = [n for n in counts if not end.is_Integer or n <= end]
    if expr.free_symbols - {k} or expr.has(AppliedUndef):
        for n in set(_SYMBOLIC_COUNTS).intersection(counts):
            check_value(substitute(expr, {k: n}), n, subject)
        return
    program = Program([expr], [k])

    def search() -> None:
        so_far, excess = arb(0), 0
        for n in counts:
            try:
                with working_precision(128), allowing_estimates():
                    value = ball(program([fmpq(n)])[0])
                    so_far += value.real
            except DomainError as error:
                raise DomainError(f"{subject} at {n} is undefined: {error}") from None
            except (LimitError, PrecisionError):
                return
            if value.real < 0 or (isinstance(value, acb) and not value.imag.contains(0)):
                text = value.str(6, radius=False)
                raise DomainError(
                    f"{subject} at {n} is {text}, but it must not be negative or complex"
                )
            if value.is_exact() and not value.is_finite():
                raise DomainError(f"{subject} at {n} is infinite")
            excess = excess or (total and so_far > total and n + 1)
        if excess:
            raise DomainError(f"{subject} below {excess} adds up to more than {total}")

    within(search, None, units=_SEARCH_WORK)


def _turning_points(expr: sp.Expr, k: sp.Symbol) -> set[int]:
    """The counts at which a sign can change: at a new case, or a root of a polynomial part."""
    counts = {first for _, first, _ in smooth_pieces(expr, k) or ()}
    for part in expr.atoms(sp.Add):
        polynomial = part.as_poly(k) if part.free_symbols == {k} and part.is_polynomial(k) else None
        if polynomial is not None and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
            for (low, _), _ in polynomial.intervals(eps=sp.S.Half):
                counts |= {int(low) + step for step in range(-1, 3) if int(low) + step >= 0}
    return counts

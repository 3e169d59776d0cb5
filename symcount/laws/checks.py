"""Looking for the faults of a definition that no rule on its parameters rules out."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

import sympy as sp
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import substitute
from symcount.algebra.pieces import smooth_pieces, tail_terms
from symcount.algebra.polynomials import is_elementary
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
from symcount.laws.region import Region
from symcount.special.expansions.series import sample_points

_SYMBOLIC_COUNTS = range(8)
_EXPLICIT_COUNTS = [*range(130), *(int(130 * 1.37**j) + i for j in range(60) for i in (0, 1))]
_PMF_COUNTS = [*range(24), *(int(24 * 1.5**j) + i for j in range(6) for i in (0, 1))]
_WORK = 5 * SECOND  # for one value; a fault found later is reported then
_TOTAL_WORK = SECOND
_POINTS = 6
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


def check_masses(
    term: sp.Expr, k: sp.Symbol, ends: tuple[sp.Expr, sp.Expr], subject: str, region: Region
) -> None:
    """`check_sequence` between two ends, at points of the region."""

    def check(point: dict[sp.Symbol, sp.Expr]) -> None:
        there, start, end = substitute(sp.Tuple(term, *ends), point)
        first = int(start) if start.is_Integer else 0
        counts = {*(first + n for n in _PMF_COUNTS), *_turning_points(there, k)}
        if not point and tail_terms(there, k):
            counts |= {first + n for n in _EXPLICIT_COUNTS}
        counts |= {int(end)} if end.is_Integer and end < 10**6 else set()
        _check_values(there, k, sorted(n for n in counts if n >= first), end, subject)

    check_somewhere(check, sp.Tuple(sp.Lambda(k, term), *ends), region)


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


def condition_for_one(value: sp.Expr, subject: str, region: Region) -> sp.Basic:
    """The condition for `value` to be 1. Raise DomainError if it is not, wherever it is tried."""
    if value == 1:
        return sp.true
    differences = (_differs(value, point) for point in islice(region.points(value), 3))
    if not next(differences, None):
        return sp.true
    if False in differences:
        return sp.Eq(value, 1)
    raise DomainError(f"{subject} is {shown(value)}, but it must be 1")


def check_somewhere(
    check: Callable[[dict[sp.Symbol, sp.Expr]], None], subject: sp.Basic, region: Region
) -> None:
    """Raise the first fault that `check` finds, if it finds one wherever it is tried.

    A fault at some points only may mean no more than that a range was left unsaid.
    """
    faults = []
    for point in islice(region.points(subject), _POINTS):
        try:
            return check(point)
        except DomainError as error:
            faults.append(DomainError(f"{error}{_place(point)}"))
    if faults:
        raise faults[0]
    return None


def condition_for_unit_total(
    total: sp.Expr, subject: str, advice: str, region: Region, *, is_stated: bool
) -> sp.Basic:
    """The condition for a sum or integral to be 1, which is tried at points of `region`.

    Another total is a DomainError, unless no ranges were stated and 1 is found at several points.
    """
    if total == 1:
        return sp.true
    agreements, wrong, missing = 0, [], []
    for point in islice(region.points(total), _POINTS):
        try:
            value, is_one = _total_at(substitute(total, point))
        except DomainError as error:
            missing.append(f"{subject} has no finite total{_place(point)}: {error}")
            continue
        if is_one is None:  # too dear to find, and so most likely at the other points too
            break
        if not is_one:
            stated = shown(total) if total.is_Rational else value.str(15, radius=False)
            formula = f" (that is {shown(total)})" if point and is_elementary(total) else ""
            wrong.append(f"{subject} has the total {stated}{_place(point)}{formula}, not 1{advice}")
        if (agreements := agreements + is_one) == 3:
            break
    if wrong and (is_stated or agreements < 2):
        raise DomainError(wrong[0])
    if missing and not agreements:
        raise DomainError(missing[0])
    return sp.Eq(total, 1, evaluate=False) if wrong else sp.true


def _total_at(total: sp.Expr) -> tuple[Ball, bool | None]:
    if total.has(sp.nan, sp.zoo) or total.is_infinite:
        raise DomainError(f"it is {total}")
    for bits, estimates, doubt in ((300, False, 0), (64, True, 1e-9)):
        with working_precision(bits), allowing_estimates(estimates):
            try:
                value = within(lambda: _ball(total), indeterminate(), units=_TOTAL_WORK)
            except (LimitError, PrecisionError):
                continue
            if value.is_finite():
                return value, not abs(value - 1) > doubt
    return indeterminate(), None


def is_negative(number: sp.Expr) -> bool:
    """Whether a first enclosure shows it."""
    try:
        return bool(_enclosure(number, 128).real < 0)
    except (LimitError, PrecisionError):
        return False


def are_close(left: sp.Expr, right: sp.Expr) -> bool:
    """Whether two numbers are found to be positive, and to agree to six digits."""
    try:
        ratio = _enclosure(left, 600).real / _enclosure(right, 600).real
    except (DomainError, LimitError, PrecisionError):
        return False
    return bool(abs(ratio - 1) < 1e-6)


def _place(point: dict[sp.Symbol, sp.Expr]) -> str:
    listed = ", ".join(f"{shown(symbol)} = {value}" for symbol, value in point.items())
    return f" at {listed}" if point else ""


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
        return within(lambda: _ball(number), indeterminate(), units=_WORK)


def _ball(number: sp.Expr) -> Ball:
    return ball(Program([number], ())(())[0])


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

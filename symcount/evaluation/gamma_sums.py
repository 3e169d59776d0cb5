"""Summing gamma terms in the series kernel, once their hypotheses hold at the point."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from flint import acb, arb, fmpq

from symcount.algebra.regrouping import alignments, regrouped
from symcount.algebra.terms import GammaTerm, diverges
from symcount.errors import PrecisionError
from symcount.evaluation.arithmetic import add, is_infinite, is_pole
from symcount.evaluation.conversion import simplest
from symcount.evaluation.program import Program, call_kernel
from symcount.kernels.balls import Number, ball, indeterminate, unknown
from symcount.kernels.series import Term, sum_terms
from symcount.kernels.series.convergence import DivergenceError


class CompiledTerm:
    """A gamma term whose fields are functions of `symbols`."""

    def __init__(self, term: GammaTerm, symbols: Sequence[sp.Symbol]) -> None:
        self.term = term
        factors = [value for factor in term.gammas + term.powers for value in factor]
        # A positive symbol may be given as 0, so only numbers are safe in advance.
        above = [
            value
            for a, b, p, _ in term.sources
            if not (p.is_negative or (a.is_Rational and b.is_Rational and a >= 0 and b > 0))
            for value in (a, b, p)
        ]
        self._split = 3 + len(factors)
        fields = [term.coefficient, term.base, term.quadratic, *factors, *above]
        self._program = Program(fields, symbols)

    def coefficient(self, values: Sequence[Number]) -> Number:
        return self._program(values)[0]

    def total(self, start: int, stop: int | None, values: Sequence[Number]) -> Number | None:
        """The sum, or None if a pole could cancel in the range, or the kernel needs reals."""
        fields = self._program(values)
        (coefficient, base, *reals), above = fields[: self._split], fields[self._split :]
        for a, b, p in zip(above[::3], above[1::3], above[2::3], strict=True):
            if _meets_pole(a, b, start, stop) and not ball(p).real <= 0:
                return None
        if isinstance(reals[0], arb) and is_infinite(reals[0]):  # 0^(k²)
            return None
        offsets = range(2 + 3 * len(self.term.gammas), len(reals), 4)  # b in (ak + b)^(ck + d)
        for index, value in enumerate(reals):
            if isinstance(value, acb) and index not in offsets and not value.imag.is_zero():
                return None if value.is_finite() else unknown()
        bounds = fmpq(start), fmpq(-1 if stop is None else stop)
        gammas = fmpq(len(self.term.gammas))
        return coefficient * call_kernel(_flat_sum, gammas, *bounds, base, *reals)


def _meets_pole(a: Number, b: Number, start: int, stop: int | None) -> bool:
    """Whether ak + b may be exactly one of 0, −1, −2, … in the range."""
    a, b = simplest(a), simplest(b)
    if not (isinstance(a, fmpq) and isinstance(b, fmpq)):
        return start == 0 and is_pole(b)
    if a < 0 and stop is None:
        return (b * a.q).q == 1
    lowest = a * (start if a >= 0 else stop) + b
    return lowest <= 0 and (b * a.q).q == 1


def _flat_sum(
    gammas: fmpq, start: fmpq, stop: fmpq, base: Number, quadratic: Number, *factors: Number
) -> Number:
    """`sum_terms` with flat arguments, which `call_kernel` can remember."""
    split = 3 * int(gammas)
    first, second = factors[:split], factors[split:]
    term = Term(
        base,
        tuple(zip(first[::3], first[1::3], first[2::3], strict=True)),
        tuple(zip(second[::4], second[1::4], second[2::4], second[3::4], strict=True)),
        quadratic,
    )
    return sum_terms(term, int(start), None if stop < 0 else int(stop))


def sum_together(
    terms: list[GammaTerm],
    symbols: Sequence[sp.Symbol],
    values: Sequence[Number],
    start: int,
    zero_wins: bool,
) -> Number:
    """The series of these terms from `start` on, when the series of one of them diverges.

    `zero_wins` says that a divergent series with the coefficient 0 counts as 0.
    """
    shifts = alignments(terms)
    parts = [
        CompiledTerm(term, symbols).total(start, start + shift - 1, values)
        for term, shift in zip(terms, shifts, strict=True)
        if shift
    ]
    moved = [term.reindexed(sp.Integer(n)) for term, n in zip(terms, shifts, strict=True)]
    failures: dict[GammaTerm, DivergenceError] = {}
    for term in regrouped(moved) if len(terms) > 1 else terms:
        compiled = CompiledTerm(term, symbols)
        try:
            parts.append(compiled.total(start, None, values))
        except DivergenceError as error:
            coefficient = ball(compiled.coefficient(values))
            if not coefficient.contains(0):
                failures[term] = error
            elif not coefficient.is_zero():
                return indeterminate()
            elif not zero_wins:
                raise PrecisionError(
                    "a series is 0 times one that has no sum, so its value may jump at this point"
                ) from None
    is_complete = all(part is not None for part in parts)  # or one of those might cancel
    if is_complete and len(failures) == 1:
        raise next(iter(failures.values()))
    if is_complete and diverges(list(failures)):
        raise DivergenceError("the series diverges: its largest parts do, and they cannot cancel")
    if failures or not is_complete:
        raise PrecisionError("parts of the series have no sum, and it is not known if they cancel")
    return add(fmpq(0), *parts)

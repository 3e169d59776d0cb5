"""Score and information from the symbolic derivatives of the log of a family's term t(k).

With P(k) = t(k) / Σ t and S = ∂ log t, the score is Σ S(x) − n E S, and the observed information
is n Cov S − (Σ ∂S(x) − n E ∂S). The normalizer is never differentiated.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import sympy as sp

from symcount.algebra.held import held_gamma, held_power
from symcount.fitting.ranges import Values
from symcount.fitting.slopes import Array


def log_of(term: sp.Expr) -> sp.Expr:
    """log |term| as a sum, in which nothing overflows."""
    if term.is_Mul:
        return sp.Add(*map(log_of, term.args))
    if isinstance(term, sp.exp):
        return term.exp
    if isinstance(term, sp.Pow | held_power):
        return term.args[1] * log_of(term.args[0])
    if isinstance(term, sp.gamma | held_gamma):
        return log_gamma(term.args[0], 0)
    if isinstance(term, sp.factorial):
        return log_gamma(term.args[0] + 1, 0)
    if isinstance(term, sp.RisingFactorial):
        start, length = term.args
        return log_gamma(start + length, 0) - log_gamma(start, 0)
    if isinstance(term, sp.binomial):
        top, chosen = term.args
        return log_gamma(top + 1, 0) - log_gamma(chosen + 1, 0) - log_gamma(top - chosen + 1, 0)
    return sp.log(abs(term) if term.is_number else term)


class log_gamma(sp.Function):
    """The derivative of log |Γ| of a given order. SymPy's polygamma is far slower to build."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return log_gamma(self.args[0], self.args[1] + 1)


def _log_gamma_value(z: Any, order: int) -> Any:
    from scipy.special import digamma, gammaln, zeta

    return zeta(2, z) if order == 2 else (gammaln, digamma)[order](z)


def scores_of(term: sp.Expr, k: sp.Symbol, symbols: dict[str, sp.Symbol]) -> Scores | None:
    """None if the term holds a function whose derivative NumPy may not have."""
    log_term = log_of(term)
    known = log_gamma | sp.exp | sp.log | sp.Piecewise
    usable = all(isinstance(function, known) for function in log_term.atoms(sp.Function, sp.Sum))
    return Scores(log_term, k, symbols) if usable else None


class Scores:
    """The compiled derivatives of log t(k) in each of `symbols`."""

    def __init__(self, log_term: sp.Expr, k: sp.Symbol, symbols: dict[str, sp.Symbol]) -> None:
        def compiled(expressions: Any) -> Any:
            arguments = [k, *symbols.values()]
            modules = [{"log_gamma": _log_gamma_value}, "numpy"]
            return sp.lambdify(arguments, expressions, modules, dummify=True, docstring_limit=0)

        self.names = list(symbols)
        first = {name: log_term.diff(symbol) for name, symbol in symbols.items()}
        pairs = combinations_with_replacement(symbols, 2)
        second = {(a, b): first[a].diff(symbols[b]) for a, b in pairs}
        # What does not depend on k cancels against the normalizer.
        table = {key: value for key, value in [*first.items(), *second.items()] if value.has(k)}
        self._keys, self._table = list(table), compiled(list(table.values()))
        self._log_term = compiled(log_term)

    def guess_log_rate(self, values: Values, mean: float) -> float:
        """The log λ for which t(m + 1) / t(m) = m / (m + 1) at the mean m.

        That is exact for the Poisson and the negative binomial, and close for others.
        """
        arguments = [values.get(name, 0.0) for name in self.names]
        here, after = self._log_term(np.array([mean, mean + 1]), *arguments)
        guess = float(here - after) - math.log1p(1 / mean)
        return guess if math.isfinite(guess) else 0.0

    def derivatives(
        self,
        values: Values,
        names: Sequence[str],
        law: Any,
        counts: Array,
        frequencies: Array,
        rate_is_solved: bool,
    ) -> tuple[Array, Array]:
        """The score and the observed information for `names`."""
        nodes, masses = law.quadrature()
        k = np.concatenate([nodes, counts])
        model = np.concatenate([frequencies.sum() * masses, np.zeros(len(counts))])
        excess = np.concatenate([np.zeros(len(nodes)), frequencies]) - model
        columns = self._table(k, *(np.float64(values[name]) for name in self.names))
        table = dict(zip(self._keys, columns, strict=True))
        offset = k - masses @ nodes

        def residual(key: Any) -> Array:
            """Less what the normalizer absorbs, a constant, and the rate, a multiple of k."""
            if key not in table:
                return np.zeros(len(k))
            column = table[key] - masses @ table[key][: len(nodes)]
            if rate_is_solved:
                column -= offset * (model @ (offset * column)) / (model @ offset**2)
            return column

        scores = np.array([residual(name) for name in names])
        information = (scores * model) @ scores.T
        for i, j in combinations_with_replacement(range(len(names)), 2):
            pair = tuple(sorted((names[i], names[j]), key=self.names.index))
            information[j, i] = information[i, j] = information[i, j] - excess @ residual(pair)
        return scores @ excess, information

"""Where each function is analytic. One that is not listed here is never expanded."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import count

import sympy as sp
from sympy.core.function import AppliedUndef

from symcount.algebra.decomposition import decompose
from symcount.algebra.held import held_gamma, held_power, substitute
from symcount.algebra.poles import is_pole, may_be_pole
from symcount.budget import spend
from symcount.special.base import SeriesFunction
from symcount.special.expansions.series import UndecidedError
from symcount.special.expansions.under_the_sign import passes_limits
from symcount.special.functions import wright
from symcount.special.sums import count_sum, new_index

CENTRE = sp.Dummy("centre")

_UNITS_A_TERM = 2000  # to differentiate it, and to compile the result
_ZERO, _ONE = sp.S.Zero, sp.S.One
# At a pole of one of these, its value is undefined, so that no pole passes for a regular point.
_MEROMORPHIC = (
    *(sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tan, sp.erf, sp.erfc, sp.erfi),
    *(sp.airyai, sp.airybi, sp.airyaiprime, sp.airybiprime, sp.gamma, sp.polygamma, sp.zeta),
    *(sp.Si, sp.Shi, SeriesFunction, AppliedUndef),
    *(sp.hermite, sp.laguerre, sp.assoc_laguerre, sp.legendre, sp.chebyshevt, sp.chebyshevu),
    *(sp.gegenbauer, sp.jacobi),
)
# Each cut runs from a branch point along an axis, away from 0; that from 0 itself runs to −∞.
_BRANCH_POINTS: dict[tuple[type, ...], tuple[sp.Expr, ...]] = {
    (sp.log, sp.loggamma, sp.Ei, sp.Ci, sp.Chi, sp.expint, sp.lowergamma, sp.uppergamma): (_ZERO,),
    (sp.besseli, sp.besselj, sp.besselk, sp.bessely): (_ZERO,),
    (sp.asin, sp.acos, sp.atanh, sp.acosh): (_ONE, -_ONE),
    (sp.atan, sp.asinh): (sp.I, -sp.I),
    (sp.betainc, sp.betainc_regularized): (_ZERO, _ONE),
    (sp.polylog, sp.hyper, sp.elliptic_k, sp.elliptic_e): (_ONE,),
    (sp.LambertW,): (-1 / sp.E,),
}


def in_basic_functions(node: sp.Expr) -> sp.Expr | None:
    """A function that is only a name for a product of others, as that product."""

    def gamma(z: sp.Expr) -> sp.Expr:
        return sp.gamma(z, evaluate=False) if z.free_symbols else held_gamma(z)

    x, y = node.args[0], node.args[-1]
    quotients = {
        held_gamma: lambda: sp.gamma(x, evaluate=False),
        sp.factorial: lambda: gamma(x + 1),
        sp.rf: lambda: gamma(x + y) / gamma(x),
        sp.ff: lambda: gamma(x + 1) / gamma(x - y + 1),
        sp.binomial: lambda: gamma(x + 1) / gamma(y + 1) / gamma(x - y + 1),
        sp.beta: lambda: gamma(x) * gamma(y) / gamma(x + y),
        sp.sinc: lambda: sp.sin(x) / x,
        sp.cot: lambda: sp.cos(x) / sp.sin(x),
        sp.sec: lambda: 1 / sp.cos(x),
        sp.csc: lambda: 1 / sp.sin(x),
        sp.tanh: lambda: sp.sinh(x) / sp.cosh(x),
        sp.coth: lambda: sp.cosh(x) / sp.sinh(x),
        sp.sech: lambda: 1 / sp.cosh(x),
        sp.csch: lambda: 1 / sp.sinh(x),
    }
    return quotients[type(node)]() if type(node) in quotients else None


def bessel_as_wright(head: type, order: sp.Expr, z: sp.Expr) -> sp.Expr:
    """I or J as a power times an entire function, each of whose derivatives is one term."""
    sign = 1 if head is sp.besseli else -1
    return held_power(z / 2, order) * wright(1, order + 1, sign * z**2 / 4)


def branch_points(node: sp.Expr) -> tuple[sp.Expr, ...]:
    """Those of a function in its main argument."""
    if isinstance(node, sp.hyper) and (len(node.ap) <= len(node.bq) or any(map(is_pole, node.ap))):
        return ()
    if isinstance(node, sp.LambertW) and len(node.args) == 2:
        return -1 / sp.E, _ZERO
    for heads, points in _BRANCH_POINTS.items():
        if isinstance(node, heads):
            return points
    if isinstance(node, _MEROMORPHIC):
        return ()
    raise UndecidedError


def singular_factors(node: sp.Expr, z: sp.Expr) -> list[sp.Expr]:
    """One of these is 0 wherever the main argument z is at a pole or a real branch point."""
    if isinstance(node, (sp.gamma, sp.loggamma, sp.polygamma)):
        return [sp.sin(sp.pi * z, evaluate=False)] if may_be_pole(z) else []
    if isinstance(node, (sp.tan, sp.cot)):
        return [sp.cos(z), sp.sin(z)]
    if isinstance(node, sp.zeta):
        return [z - 1] if len(node.args) == 1 else singular_factors(sp.gamma(CENTRE), z)
    try:
        return [z - point for point in branch_points(node) if point.is_real]
    except UndecidedError:
        return []


def lower_parameters(node: sp.Expr) -> list[sp.Expr]:
    """Those of a pFq that may leave it undefined, though its first terms do not show that."""
    if not isinstance(node, sp.hyper):
        return []
    ends = [a for a in node.ap if is_pole(a)]
    return [b for b in node.bq if may_be_pole(b) and not (is_pole(b) and any(a >= b for a in ends))]


def main_place(node: sp.Expr) -> int:
    return 0 if isinstance(node, sp.LambertW) else len(node.args) - 1


def is_differentiated_whole(node: sp.Expr, u: sp.Symbol) -> bool:
    """Whether `node` is anything but a function with u in its main argument alone."""
    varying = [place for place, argument in enumerate(node.args) if argument.has_free(u)]
    return not (isinstance(node, sp.Function) and varying == [main_place(node)])


@lru_cache(maxsize=64)
def terms_die_away(node: sp.Expr, u: sp.Symbol) -> sp.Basic:
    """The condition on u that they do in each series of `node`, whatever their coefficients.

    Elsewhere a factor that is 0 proves nothing: Σ (1 − u)uᵏ tends to 1, and each term to 0.
    """
    conditions, k = [], new_index()
    for total in node.atoms(sp.Sum, count_sum):
        for index, *ends in total.limits if total.has_free(u) else ():
            if ends[-1] is sp.oo:
                terms = decompose(substitute(total.function, {index: k}), k)
                conditions += [term.vanishing() for term in terms or ()]
    return sp.And(*(c for c in conditions if c.free_symbols <= node.free_symbols))


def as_composition(node: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr, tuple[sp.Expr, ...]]:
    """(f, z, the branch points of f), with f in CENTRE, such that `node` is f(z)."""
    if not is_differentiated_whole(node, u):
        main = main_place(node)
        outer = node.func(*(CENTRE if i == main else a for i, a in enumerate(node.args)))
        return outer, node.args[main], branch_points(node)
    # A sum, an integral or a function of its parameters is differentiated whole. Then a singular
    # part makes a derivative undefined, unless SymPy continues it, as it does polylog(s, 1).
    if not isinstance(node, (sp.Function, count_sum, sp.Sum, sp.Integral)):
        raise UndecidedError
    if not passes_limits(node, u):
        raise UndecidedError
    for part in node.atoms(sp.Function, sp.core.relational.Relational):
        if not part.has_free(u) or isinstance(part, (sp.Piecewise, held_power)):
            continue
        if isinstance(part, sp.polylog):
            raise UndecidedError
        if in_basic_functions(part) is None:
            branch_points(part)
    return node.xreplace({u: CENTRE}), u, ()


def coefficient_formulas(outer: sp.Expr, *, at_zero: bool) -> Iterator[sp.Expr]:
    """The Taylor coefficients of `outer` about CENTRE."""
    # SymPy's derivatives of these two divide by the argument.
    if at_zero and isinstance(outer, sp.polylog) and outer.args[1] == CENTRE:
        yield _ZERO
        yield from (held_power(sp.Integer(j), -outer.args[0]) for j in count(1))
    elif at_zero and outer == sp.LambertW(CENTRE):
        yield _ZERO
        yield from (sp.Integer(-j) ** (j - 1) / sp.factorial(j) for j in count(1))
    for order in count(1):
        yield outer
        spend(_UNITS_A_TERM * len(sp.Add.make_args(outer)))
        outer = _next_coefficient(outer, order)


@lru_cache(maxsize=1024)
def _next_coefficient(previous: sp.Expr, order: int) -> sp.Expr:
    return sp.Add(*(term / order for term in sp.Add.make_args(previous.diff(CENTRE))))

"""Keeping SymPy away from mpmath's global precision while an evaluator runs.

SymPy computes numbers by itself: to find a sign, to order terms, even to build a product. For a
function such as Γ it sets `mpmath.mp.prec` for a moment, which every thread of the host then
sees. No way of calling SymPy rules that out, and it has no setting for it. So the few methods
that do so are wrapped. Inside `isolated` they compute in a context that is the thread's own;
everywhere else they are SymPy's methods, unchanged.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any

import mpmath
import sympy as sp
from sympy.core import evalf
from sympy.core.function import AppliedUndef
from sympy.utilities.lambdify import MPMATH_TRANSLATIONS

from symcount.budget import spend
from symcount.errors import Arguments, Result, refusing_deep_nesting

_IS_ISOLATED: ContextVar[bool] = ContextVar("is_isolated", default=False)
_THREAD = threading.local()


def isolated(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a public entry point: it leaves mpmath's precision alone, and refuses deep nesting."""

    @wraps(function)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        token = _IS_ISOLATED.set(True)
        try:
            return function(*args, **kwargs)
        finally:
            _IS_ISOLATED.reset(token)

    return refusing_deep_nesting(run)


def _bernoulli(mp: Any, n: Any, x: Any = 1) -> Any:
    return mp.bernpoly(n, x) if mp.isint(n) and n >= 0 else -n * mp.zeta(1 - n, x)


def _euler(mp: Any, n: Any, x: Any = None) -> Any:
    if x is None:
        return 2**n * _euler(mp, n, mp.mpf(0.5))
    if n == -1:
        return mp.digamma((x + 1) / 2) - mp.digamma(x / 2)
    if mp.isint(n) and n >= 0:
        return mp.eulerpoly(n, x)
    return 2 * (mp.zeta(-n, x) - 2 ** (n + 1) * mp.zeta(-n, (x + 1) / 2))


def _andre(mp: Any, n: Any) -> Any:
    sine, cosine = mp.sinpi(n / 2), mp.cospi(n / 2)
    return 2 * mp.dirichlet(-n, (-sine, cosine, sine, -cosine))


def _polygamma(mp: Any, order: Any, z: Any) -> Any:
    if not (mp.isint(order) and order >= 0):
        raise ValueError("only whole orders are evaluated")
    return mp.polygamma(order, z)


# The functions that mpmath does not have under SymPy's name, with SymPy's arguments.
_IN_MPMATH: dict[Any, Callable[..., Any]] = {
    sp.airyaiprime: lambda mp, z: mp.airyai(z, derivative=1),
    sp.airybiprime: lambda mp, z: mp.airybi(z, derivative=1),
    sp.andre: _andre,
    sp.bernoulli: _bernoulli,
    sp.betainc_regularized: lambda mp, *args: mp.betainc(*args, regularized=True),
    sp.euler: _euler,
    sp.harmonic: lambda mp, n, s=1: mp.harmonic(n) if s == 1 else mp.zeta(s) - mp.zeta(s, n + 1),
    sp.lowergamma: lambda mp, a, z: mp.gammainc(a, 0, z),
    sp.meijerg: lambda mp, *args: mp.meijerg(*args),
    sp.polygamma: _polygamma,
    sp.uppergamma: lambda mp, a, z: mp.gammainc(a, z),
    sp.Ynm: lambda mp, *args: mp.spherharm(*args),
}


def _function_value(original: Callable[..., Any], node: sp.Expr, bits: int) -> sp.Expr | None:
    spend(300 + bits)  # the one place where a long run of SymPy's numerics can be stopped
    if not hasattr(_THREAD, "context"):
        _THREAD.context = mpmath.MPContext()
    mp, name = _THREAD.context, type(node).__name__
    function: Callable[..., Any] | None
    if type(node) in _IN_MPMATH:
        function = partial(_IN_MPMATH[type(node)], mp)
    else:
        function = getattr(
            mp, name if hasattr(mp, name) else MPMATH_TRANSLATIONS.get(name, ""), None
        )
    if function is None or isinstance(node, AppliedUndef):
        return original(node, bits)  # which then has nothing to ask of mpmath

    def convert(argument: sp.Basic) -> Any:
        if isinstance(argument, sp.Tuple):
            return list(map(convert, argument))
        value = argument._to_mpmath(bits + 5)
        # SymPy marks a number that has lost all its digits by a precision of 1.
        parts = getattr(value, "_mpc_", None) or [getattr(value, "_mpf_", (0, 1, 0, 0))]
        if all(mantissa != 1 and precision == 1 for _, mantissa, _, precision in parts):
            raise ValueError("an argument has no significant digit")
        return value if isinstance(value, int) else mp.convert(value)

    try:
        arguments = list(map(convert, node.args))
        with mp.workprec(bits):
            return sp.Expr._from_mpmath(mp.convert(function(*arguments)), bits)
    except (ValueError, ZeroDivisionError, mp.NoConvergence):
        return None


def _root_value(_: Callable[..., Any], root: sp.CRootOf, bits: int, **__: Any) -> sp.Expr:
    return root.eval_rational(n=bits // 3 + 2)._eval_evalf(bits)


def _no_value(*_: Any) -> None:
    """SymPy's numerical sums and integrals can also be wrong, and cannot be stopped."""
    raise NotImplementedError


def _diverted(original: Callable[..., Any], private: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(original)
    def either(*args: Any, **kwargs: Any) -> Any:
        return (partial(private, original) if _IS_ISOLATED.get() else original)(*args, **kwargs)

    return either


def _install() -> None:
    for head in (sp.Function, *_IN_MPMATH):
        if "_eval_evalf" in vars(head):
            head._eval_evalf = _diverted(head._eval_evalf, _function_value)
    sp.CRootOf._eval_evalf = _diverted(sp.CRootOf._eval_evalf, _root_value)
    for head in (sp.Sum, sp.Integral):
        evalf.evalf_table[head] = _diverted(evalf.evalf_table[head], _no_value)


_install()

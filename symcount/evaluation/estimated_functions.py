"""Functions that Arb lacks, evaluated by SymPy. The radius is an estimate."""

from __future__ import annotations

import sympy as sp
from flint import ctx, fmpq
from mpmath.libmp import NoConvergence
from sympy.core.function import AppliedUndef

from symcount.algebra.suggestions import rough_value
from symcount.errors import DomainError, LimitError, PrecisionError
from symcount.evaluation.arithmetic import analytic, is_unknown
from symcount.evaluation.conversion import from_mpmath, to_mpmath
from symcount.evaluation.estimates import declare_estimate
from symcount.evaluation.program import Rule, rule
from symcount.inputs import shown
from symcount.kernels.balls import Ball, Number, ball, exact_integer, indeterminate, widen

_LARGEST_ARGUMENT = 10**6


@rule.register(sp.Function)
def _by_evalf(expr: sp.Function) -> Rule:
    """SymPy's own evalf at two precisions, whose difference estimates the error."""
    if isinstance(expr, AppliedUndef):
        raise DomainError(f"the function {shown(expr)} has no definition")

    def at(bits: int, values: tuple[Number, ...]) -> Ball:
        arguments = (_as_sympy(ball(value), bits) for value in values)
        try:
            result = rough_value(expr.func(*arguments), bits * 3 // 10 + 2)
        except (ArithmeticError, NoConvergence, NotImplementedError) as error:
            raise PrecisionError(f"SymPy could not evaluate {shown(expr)}: {error}") from None
        except (TypeError, ValueError) as error:
            raise DomainError(f"{shown(expr)} has no value at this point: {error}") from None
        if not result.is_number or result.atoms(sp.Function) or not result.is_finite:
            raise PrecisionError(f"no method is known for evaluating {shown(expr)}")
        return from_mpmath(result._to_mpmath(bits, allow_ints=False))

    def estimate(*values: Number) -> Ball:
        declare_estimate(f"the function {expr.func}")
        if any(abs(ball(value)) > _LARGEST_ARGUMENT for value in values):
            raise LimitError(
                f"{expr.func} is evaluated only for arguments to {_LARGEST_ARGUMENT:,}"
            )
        if any(map(is_unknown, values)):
            return indeterminate()
        # The second value is taken at the edge of the balls, so that their radii count too.
        fine, coarse = at(ctx.prec, values), at(ctx.prec - 16, tuple(map(_edge, values)))
        return widen(fine, abs(fine - coarse) + abs(fine) / 2 ** (ctx.prec - 16))

    return expr.args, estimate


_POLYNOMIALS = {
    sp.legendre: "legendre_p",
    sp.hermite: "hermite_h",
    sp.chebyshevt: "chebyshev_t",
    sp.chebyshevu: "chebyshev_u",
    sp.laguerre: "laguerre_l",
    sp.assoc_laguerre: "laguerre_l",
    sp.gegenbauer: "gegenbauer_c",
    sp.jacobi: "jacobi_p",
}


def _polynomial(expr: sp.Function) -> Rule:
    """Certified at a whole degree, where Arb and SymPy mean the same by it."""
    in_arb, (_, estimate) = analytic(_POLYNOMIALS[type(expr)]), _by_evalf(expr)

    def value(degree: Number, *others: Number) -> Number:
        n = exact_integer(degree)
        if n is None or n < 0:
            return estimate(degree, *others)
        if n > _LARGEST_ARGUMENT:
            raise LimitError(f"{expr.func} is evaluated only for degrees to {_LARGEST_ARGUMENT:,}")
        return in_arb(degree, *others)

    return expr.args, value


for _head in _POLYNOMIALS:
    rule.register(_head, _polynomial)


def _edge(value: Number) -> Number:
    return value if isinstance(value, fmpq) else value.mid() + value.rad()


def _as_sympy(value: Ball, bits: int) -> sp.Expr:
    integer = exact_integer(value)
    return sp.Expr._from_mpmath(to_mpmath(value), bits) if integer is None else sp.Integer(integer)

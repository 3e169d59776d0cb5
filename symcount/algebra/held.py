"""Powers and gamma values that are too large to write out.

SymPy expands gamma(10**15) and 3**(10**15) on sight, and never returns. These nodes stand in for
such numbers, and turn into the ordinary expression whenever that is cheap.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import mpmath
import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.printing.precedence import PRECEDENCE

from symcount.algebra import decisions
from symcount.algebra.poles import is_pole
from symcount.algebra.smoothness import differentiated
from symcount.errors import SymcountError

LARGEST_EXPANDED = 500  # 500! has 3,768 bits
_LARGEST_POWER_BITS = 4000
_LARGEST_EXPONENT = 10**6
# Beyond this, SymPy's search for perfect powers in n**(p/q) can build integers near n**q.
_LARGEST_ROOT = 12

Values = dict[sp.Basic, sp.Basic]


class _Held(sp.Function):
    """Prints, and evaluates, as the expression it stands for."""

    _mpmath_name: str

    def unevaluated(self) -> sp.Expr:
        """The ordinary SymPy expression, not yet expanded."""
        raise NotImplementedError

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not self.is_number:
            return None
        # The relative error of an argument is amplified at most about t·log s times, where t is
        # the last argument and s the first.
        first, last = (mpmath.mag(self.args[i]._to_mpmath(30) or 1) for i in (0, -1))
        working = prec + max(last, 0) + abs(first).bit_length() + 30
        arguments = [argument._to_mpmath(working) for argument in self.args]
        private = mpmath.MPContext()  # the global precision belongs to the caller
        private.prec = working
        return sp.Expr._from_mpmath(getattr(private, self._mpmath_name)(*arguments), prec)

    def _eval_power(self, exponent: sp.Expr) -> sp.Expr | None:
        # SymPy's evalf of b**e ignores the digits that a gigantic log b takes from a rounded e.
        return held_power(self, exponent) if _is_rounded(exponent) else None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = printer._print(self.unevaluated())
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _pretty(self, printer: Any) -> Any:
        return printer._print(self.unevaluated())

    def _mpmathcode(self, printer: Any) -> str:
        function = printer._module_format(f"mpmath.{self._mpmath_name}")
        return f"{function}({', '.join(map(printer._print, self.args))})"


class held_power(_Held):
    """`base**exponent`, left as it is when the exact number would be gigantic."""

    precedence = PRECEDENCE["Pow"]
    _mpmath_name = "power"

    @classmethod
    def eval(cls, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
        if isinstance(base, held_power) and (exponent.is_integer or base.args[0].is_positive):
            return held_power(base.args[0], base.args[1] * exponent)
        if isinstance(base, _Held) and _is_rounded(exponent):
            return None
        return None if _is_costly_power(base, exponent) else base**exponent

    def unevaluated(self) -> sp.Expr:
        return sp.Pow(*self.args, evaluate=False)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        base, exponent = self.args
        if argindex == 1:
            return exponent * held_power(base, exponent - 1)
        return self * sp.log(base)

    def _eval_is_positive(self) -> bool | None:
        return (self.args[0].is_positive and self.args[1].is_real) or None

    def _numpycode(self, printer: Any) -> str:
        function = printer._module_format("numpy.float_power")
        return f"{function}({', '.join(map(printer._print, self.args))})"


class held_gamma(_Held):
    """`gamma(z)`, left as it is when z is a large number."""

    _mpmath_name = "gamma"

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        if z.is_Integer and z <= 0:
            return sp.zoo
        return None if is_large(z) else sp.gamma(z)

    def unevaluated(self) -> sp.Expr:
        return sp.gamma(self.args[0], evaluate=False)

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_positive or None

    def _numpycode(self, printer: Any) -> str:
        return printer._print(self.unevaluated())


def is_large(value: sp.Basic) -> bool:
    """Whether `value` is a rational too large for SymPy's special-value expansions."""
    return bool(value.is_Rational) and abs(value.p) > LARGEST_EXPANDED * value.q


def held_factorial(n: sp.Expr) -> sp.Expr:
    return held_gamma(n + 1) if n.is_number else sp.factorial(n)


def _is_rounded(exponent: sp.Expr) -> bool:
    return bool(exponent.is_number and exponent.is_finite and not (2 * exponent).is_integer)


def _is_costly_power(base: sp.Expr, exponent: sp.Expr) -> bool:
    if not exponent.is_Rational or base in (0, 1, -1, sp.E, sp.zoo) or abs(exponent) == 1:
        return False
    if abs(exponent) > _LARGEST_EXPONENT:
        return True
    numbers = [factor.as_base_exp()[0] for factor in sp.Mul.make_args(base)]
    bits = sum((abs(n.p) * n.q - 1).bit_length() for n in numbers if n.is_Rational)
    if bits and (exponent.q > _LARGEST_ROOT or (exponent.q > 1 and bits > 128)):
        return True
    return bits * abs(exponent.p) > _LARGEST_POWER_BITS * exponent.q


def substitute(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """`expr.xreplace(values)`, without expanding gigantic numbers or touching bound variables.

    A sign, step or comparison that it meets is left unevaluated unless it is certain.
    """
    given: Values = {old: sp.S(new) for old, new in values.items()}
    done = dict(given)

    def visit(node: sp.Basic) -> sp.Basic:
        if node not in done:
            done[node] = rebuild(node)
        return done[node]

    def rebuild(node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.Derivative):
            expanded = differentiated(node)
            return _in_derivative(node, given) if expanded == node else visit(expanded)
        if isinstance(node, sp.Subs):
            point = dict(zip(node.variables, map(visit, node.point), strict=True))
            return substitute(node.expr, _outside(given, node.variables) | point)
        if isinstance(node, (sp.Lambda, sp.Limit, ExprWithLimits)):
            return _in_binder(node, given, visit)
        if isinstance(node, sp.Piecewise):
            return _live_branches(node, visit)
        arguments = tuple(map(visit, node.args))
        return node if arguments == node.args else _construct(node.func, arguments)

    return visit(expr)


def _outside(values: Values, bound: Sequence[sp.Basic]) -> Values:
    """The replacements that do not speak of these bound variables."""
    return {old: new for old, new in values.items() if not old.has(*bound)}


def _under(bound: Sequence[sp.Symbol], body: sp.Basic, values: Values) -> tuple[Any, sp.Basic]:
    """The variables and the body of a binder, renamed where they would capture a value."""
    values = {old: new for old, new in _outside(values, bound).items() if body.has(old)}
    incoming = set().union(*(new.free_symbols for new in values.values()))
    names = {x: sp.Dummy(x.name, **x.assumptions0) for x in bound if x in incoming}
    return [names.get(x, x) for x in bound], substitute(body, values | names) if values else body


def _in_binder(node: sp.Basic, values: Values, visit: Any) -> sp.Basic:
    if isinstance(node, sp.Lambda):
        variables, body = _under(node.variables, node.expr, values)
        return node if body == node.expr else node.func(tuple(variables), body)
    if isinstance(node, sp.Limit):
        body, variable, point, side = node.args
        (variable,), body = _under([variable], body, values)
        return sp.Limit(body, variable, visit(point), side)
    *inner, (variable, *ends) = node.limits
    if len(ends) != 2:  # the variable of an antiderivative is free
        return node.subs(values, simultaneous=True)
    body = node.func(node.function, *inner) if inner else node.function
    (variable,), new_body = _under([variable], body, values)
    new_ends = list(map(visit, ends))
    if (new_body, new_ends) == (body, ends):
        return node
    return node.func(new_body, (variable, *new_ends))


def _in_derivative(node: sp.Derivative, values: Values) -> sp.Basic:
    """A derivative that stays unevaluated is taken first, and then put at the point."""
    variables = list(dict.fromkeys(x for x, _ in node.variable_count))
    if not all(x.is_Symbol for x in variables):
        return node.subs(values, simultaneous=True)
    names, body = _under(variables, node.expr, values)
    name_of = dict(zip(variables, names, strict=True))
    orders = [(name_of[x], substitute(order, values)) for x, order in node.variable_count]
    point = {name: values.get(x, x) for x, name in name_of.items() if values.get(x, x) != name}
    slope = sp.Derivative(body, *orders)
    return sp.Subs(slope, tuple(point), tuple(point.values())) if point else slope


def _live_branches(node: sp.Piecewise, visit: Any) -> sp.Expr:
    """Conditions come first, since a branch that is ruled out may not be defined."""
    branches = []
    for value, condition in node.args:
        if (condition := visit(condition)) is not sp.false:
            branches.append((visit(value), condition))
        if condition is sp.true:
            break
    # Tidying the cases would build each comparison again, and SymPy would then decide it.
    tests = (test for _, condition in branches for test in condition.atoms(sp.Rel))
    is_open = any(map(decisions.rests_on_rounding, tests))
    return sp.Piecewise(*branches, evaluate=not is_open) if branches else sp.nan


_UNBOUNDED = (sp.oo, -sp.oo, sp.zoo, sp.nan)
_EXPANDING = (
    sp.rf,
    sp.ff,
    sp.binomial,
    sp.beta,
    sp.loggamma,
    sp.polygamma,
    sp.lowergamma,
    sp.uppergamma,
    sp.harmonic,
    sp.bell,
    sp.catalan,
    sp.factorial2,
    sp.fibonacci,
    sp.zeta,
)


def _construct(head: Any, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    if issubclass(head, decisions.DECIDING):
        return decisions.decided(head, *arguments)
    asks_signs = issubclass(head, sp.Function) or (head is sp.Pow and not arguments[1].is_Integer)
    if asks_signs and any(map(decisions.is_misjudged, arguments)):
        return (held_power if head is sp.Pow else head)(*arguments, evaluate=False)
    try:
        node = _evaluated(decisions.sympy_class(head), arguments)
    except ValueError as error:
        if isinstance(error, SymcountError) or not issubclass(head, sp.Function):
            raise
        return head(*arguments, evaluate=False)  # the evaluator gives its value, or a clear error
    if node.is_Mul and issubclass(head, sp.Function):  # atan(−n)
        return node.func(*map(decisions.without_false_facts, node.args))
    return decisions.without_false_facts(node)


def _evaluated(head: Any, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    if head is sp.Pow:
        return held_power(*arguments)
    if head is sp.gamma:
        return held_gamma(*arguments)
    if head is sp.factorial:
        return held_factorial(*arguments)
    if head is sp.exp:
        return _exponential(*arguments)
    if issubclass(head, sp.hyper) and any(is_pole(a) and a in arguments[1] for a in arguments[0]):
        return head(*arguments, evaluate=False)  # SymPy would cancel the −n that ends the series
    if head in (sp.ff, sp.rf, sp.binomial) and arguments[1].is_Integer and arguments[1] <= 20:
        return head(*arguments)
    if head in _EXPANDING and any(map(is_large, arguments)):
        return head(*arguments, evaluate=False)
    return head(*arguments)


def _exponential(exponent: sp.Expr) -> sp.Expr:
    """SymPy turns exp(c·log b) into b**c, so such terms go through `held_power`."""
    if not (exponent.is_Atom or exponent.has(sp.log, sp.I, sp.Float, *_UNBOUNDED)):
        return sp.exp(exponent, evaluate=False)  # SymPy takes long to find that nothing applies
    powers, rest = [], []
    for term in sp.Add.make_args(exponent):
        scale, factor = term.as_coeff_Mul()
        if isinstance(factor, sp.log):
            powers.append(held_power(factor.args[0], scale))
        else:
            rest.append(term)
    return sp.Mul(*powers) * sp.exp(sp.Add(*rest))

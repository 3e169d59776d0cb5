"""The checker's terms as SymPy expressions, left unevaluated so that they show what was checked."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from symcount import special
from symcount.checker.printing import unused_variable
from symcount.checker.terms import ONE, ZERO, Term, add, linear, whole
from symcount.proof.verdict import rebuilt

_CONSTANTS = {"pi": sp.pi, "EulerGamma": sp.EulerGamma, "Catalan": sp.Catalan, "I": sp.I}
_CONSTANTS |= {"oo": sp.oo, "-oo": -sp.oo, "undefined": sp.nan}
_RENAMED = {"add": sp.Add, "pow": sp.Pow, "abs": sp.Abs, "max": sp.Max, "min": sp.Min}
_RENAMED |= {"and": sp.And, "or": sp.Or, "implies": sp.Implies, "eq": sp.Eq, "ne": sp.Ne}
_RENAMED |= {"lt": sp.Lt, "le": sp.Le}
_RENAMED |= {"hyper": sp.hyper}
_SETS = {"defined": sp.Complexes, "real": sp.Reals, "regular": sp.Naturals0}
_SETS |= dict.fromkeys(("integer", "fractional"), sp.Integers)
_LOOPS = {"sum": sp.Sum, "product": sp.Product, "integral": sp.Integral}
_DEFAULTS = ("zeta", "harmonic", "bell")  # SymPy leaves out a last argument of 1


class Display:
    """`names` maps the user's symbols and functions to the names of their terms."""

    def __init__(self, names: Mapping[object, str]) -> None:
        self._names = names
        self._done: dict[Term, sp.Basic] = {}

    def __call__(self, t: Term) -> sp.Basic:
        if t not in self._done:
            self._done[t] = self._convert(t)
        return self._done[t]

    def number(self, t: Term) -> sp.Expr:
        """A value for a user to compute with, so in SymPy's own form."""
        return _evaluated(self(t))

    def _own(self, name: str) -> object:
        return next((thing for thing, known in self._names.items() if known == name), None)

    def _convert(self, t: Term) -> sp.Basic:
        head, args = t.head, t.args
        if head == "num":
            return sp.Rational(int(t.data.p), int(t.data.q))
        if head == "var":
            own = self._own(t.data)
            return own if isinstance(own, sp.Symbol) else sp.Symbol(t.data)
        if head == "add" and (collected := _collected(t)).order[0] < t.order[0]:
            return self(collected)
        if head in _CONSTANTS:
            return _CONSTANTS[head]
        if args and args[0].head == "lam":
            return self._binder(t)
        if head == "root":
            x = sp.Symbol("x")
            return sp.CRootOf(sp.Poly([self(c) for c in reversed(args[0].args)], x), whole(args[1]))
        if head == "if":
            return sp.Piecewise(
                (self(args[1]), self(args[0])), (self(args[2]), True), evaluate=False
            )
        return self._call(t, list(map(self, args)))

    def _call(self, t: Term, values: list[sp.Basic]) -> sp.Basic:
        head, args = t.head, t.args
        if head in ("bracket", "list"):
            return values[0] if head == "bracket" else sp.Tuple(*values)
        if head == "mul":
            return _product(values)
        if head == "gpow":
            gamma = sp.gamma(values[0], evaluate=False)
            return gamma if args[1] is ONE else sp.Pow(gamma, values[1], evaluate=False)
        if head == "call":
            own = self._own(t.data)
            return (
                own[tuple(values)]
                if isinstance(own, sp.IndexedBase)
                else sp.Function(t.data)(*values)
            )
        if head in ("lt", "le") and args[0].head == "num":
            return (sp.Gt if head == "lt" else sp.Ge)(*reversed(values), evaluate=False)
        if head in _SETS:
            member = self(-args[0]) if head == "regular" else values[0]
            inside = sp.Contains(member, _SETS[head], evaluate=False)
            return sp.Not(inside, evaluate=False) if head in ("fractional", "regular") else inside
        if head == "betainc":
            values.insert(2, self(ZERO))
        if head in _DEFAULTS and args[1] is ONE:
            values.pop()
        kind = _RENAMED.get(head) or getattr(special, head, None) or getattr(sp, head, None)
        return rebuilt(sp.Function(head) if kind is None else kind, values)

    def _binder(self, t: Term) -> sp.Basic:
        f, *ends = t.args
        if t.head == "diff" and ends[0].head == "var" and ends[0].data not in f.free:
            return sp.Derivative(self(f(ends[0])), self(ends[0]), evaluate=False)
        x = unused_variable(
            t.free, "kjim" if t.head in ("sum", "product", "sequence_limit") else "tsuv"
        )
        own = self._own(x.data)
        # A symbol of the user's may carry assumptions that the bound variable does not meet.
        symbol, body = sp.Symbol(x.data), self(f(x))
        body = _renamed(body, own, symbol) if isinstance(own, sp.Symbol) else body
        if t.head in _LOOPS:
            return rebuilt(_LOOPS[t.head], [body, sp.Tuple(symbol, *map(self, ends))])
        if t.head == "diff":
            return sp.Subs(sp.Derivative(body, symbol, evaluate=False), symbol, self(ends[0]))
        return sp.Limit(body, symbol, sp.oo)


def _collected(t: Term) -> Term:
    """A sum of variables with like terms joined, as a lemma's arguments leave them apart."""
    weights, constant = linear(t)
    if any(x.head != "var" for x in weights):
        return t
    return add(*(weight * x for x, weight in weights.items()), constant)


def _product(factors: list[sp.Basic]) -> sp.Basic:
    flat = [x for factor in factors for x in sp.Mul.make_args(factor)]
    numbers, rest = sp.sift(flat, lambda x: x.is_Rational, binary=True)
    constant = sp.Mul(*numbers)
    return sp.Mul(*[constant] * (constant != 1), *rest, evaluate=False)


def _renamed(expr: sp.Basic, old: sp.Symbol, new: sp.Symbol) -> sp.Basic:
    if expr == old or not expr.has(old):
        return new if expr == old else expr
    return rebuilt(expr.func, [_renamed(arg, old, new) for arg in expr.args])


def _evaluated(expr: sp.Basic) -> sp.Basic:
    if not expr.args or isinstance(expr, sp.CRootOf):
        return expr
    return expr.func(*map(_evaluated, expr.args))

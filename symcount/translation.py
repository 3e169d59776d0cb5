"""SymPy's expressions as the checker's terms, node for node. Anything else is refused.

This file is trusted. It asks SymPy for nothing but the class and the arguments of a node.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from symcount.checker import terms as t
from symcount.checker.functions import absolute, choose, cos, diff, exp, floor, log, sin
from symcount.checker.sorts import HEADS, check_operands
from symcount.checker.terms import Term, Unproved, function, make

_SAME_NAME = """exp sin cos tan cot sinh cosh tanh asin acos atan asinh acosh atanh erf erfc erfi
    re im floor ceiling loggamma polygamma factorial factorial2 binomial catalan beta LambertW
    polylog besseli besselj besselk bessely lowergamma uppergamma Ei expint Si Shi Ci Chi
    airyai airybi airyaiprime airybiprime"""
_OURS = "prabhakar mittag_leffler wright m_wright eta stirling2 gfpd_cdf gfpd_sf"
_CONSTANTS = {sp.pi: "pi", sp.EulerGamma: "EulerGamma", sp.Catalan: "Catalan", sp.I: "I"}
_INFINITIES = {sp.oo: t.INFINITY, -sp.oo: make("-oo")}
_RELATIONS = {"<": "lt", "<=": "le", ">": "lt", ">=": "le", "==": "eq", "!=": "ne"}


def _incomplete_beta(a: Term, b: Term, start: Term, end: Term) -> Term:
    upto = partial(make, "betainc", a, b)
    return upto(end) if start is t.ZERO else upto(end) - upto(start)


def _fibonacci(n: Term) -> Term:
    """Binet's formula, with cos πn for (−1)ⁿ between the integers, as in SymPy."""
    rising, falling = ((1 + side * 5**t.HALF) / 2 for side in (1, -1))
    between = rising**n - cos(make("pi") * n) * rising**-n
    return choose(t.integer(n), rising**n - falling**n, between) / 5**t.HALF


# By the class itself for SymPy's nodes, and by the name of the class for ours.
_CALLS: dict[object, Callable[..., Term]] = {
    **{getattr(sp, name): function(name) for name in _SAME_NAME.split()},
    **{name: function(name) for name in _OURS.split()},
    **dict.fromkeys((sp.gamma, "held_gamma"), lambda z: make("gpow", z, 1)),
    **dict.fromkeys((sp.Pow, "held_power"), t.power),
    sp.Add: t.add,
    sp.Mul: t.mul,
    sp.UnevaluatedExpr: lambda value: value,
    sp.rf: function("rf"),
    sp.ff: function("ff"),
    sp.Abs: absolute,
    sp.sign: function("sign"),
    sp.log: lambda z, *base: log(z) / log(*base) if base else log(z),
    sp.sec: lambda z: 1 / cos(z),
    sp.csc: lambda z: 1 / sin(z),
    sp.sech: lambda z: 1 / make("cosh", z),
    sp.csch: lambda z: 1 / make("sinh", z),
    sp.coth: lambda z: make("cosh", z) / make("sinh", z),
    sp.sinc: lambda z: choose(t.eq(z, 0), 1, sin(z) / z),
    sp.conjugate: lambda z: 2 * make("re", z) - z,
    sp.fibonacci: _fibonacci,
    sp.Max: lambda *values: reduce(function("max"), values),
    sp.Min: lambda *values: reduce(function("min"), values),
    sp.frac: lambda x: x - floor(x),
    sp.Mod: lambda x, y: x - y * floor(x / y),
    sp.Heaviside: lambda x, at_zero: choose(x < 0, 0, choose(x > 0, 1, at_zero)),
    sp.KroneckerDelta: lambda i, j: choose(t.eq(i, j), 1, 0),
    sp.zeta: lambda s, a=t.ONE: make("zeta", s, a),
    sp.harmonic: lambda n, s=t.ONE: make("harmonic", n, s),
    sp.bell: lambda n, x=t.ONE: make("bell", n, x),
    sp.betainc: _incomplete_beta,
    sp.betainc_regularized: lambda a, b, *ends: _incomplete_beta(a, b, *ends) / make("beta", a, b),
}


def _kind(node: sp.Basic) -> object:
    cls = type(node)
    return cls.__name__ if str(cls.__module__).partition(".")[0] == "symcount" else cls


class Translation:
    """Translates formulas that share symbols. `names` gives each symbol a name of its own."""

    def __init__(self) -> None:
        self.names: dict[object, str] = {}
        self._terms: dict[sp.Basic, Term] = {}

    def _name(self, thing: object, wanted: str) -> str:
        if thing not in self.names:
            name = "".join(c if c.isprintable() else "?" for c in wanted[:100]) or "x"
            while name in self.names.values():
                name += "_"
            self.names[thing] = name
        return self.names[thing]

    def formula(self, node: sp.Basic) -> Term:
        if node is sp.true or node is sp.false:
            return t.TRUE if node is sp.true else t.FALSE
        if isinstance(node, (sp.And, sp.Or)):
            return (t.both if isinstance(node, sp.And) else t.either)(*map(self.formula, node.args))
        if isinstance(node, sp.Not):
            return t.opposite(self.formula(node.args[0]))
        if isinstance(node, sp.Contains) and node.args[1] is sp.S.Integers:
            return t.integer(self.term(node.args[0]))
        if not isinstance(node, sp.Rel):
            raise Unproved(f"the checker has no formula for {type(node).__name__}")
        head, (low, high) = _RELATIONS[node.rel_op], node.args[:: -1 if ">" in node.rel_op else 1]
        if head == "lt" and (high is sp.oo or low is -sp.oo):
            return t.real(self.term(low if high is sp.oo else high))
        return make(head, self.term(low), self.term(high))

    def declared(self, symbol: sp.Symbol) -> list[Term]:
        """What the symbol's own assumptions say of a real number."""
        x, said = self.term(symbol), symbol.assumptions0
        # Of a real number, "not positive" and "extended nonpositive" both say "nonpositive".
        said = sp.Symbol("x", **{**said, "real": True}).assumptions0
        signs = {"zero": t.eq(x, 0), "positive": x > 0, "negative": x < 0}
        signs |= {"nonnegative": x >= 0, "nonpositive": x <= 0, "nonzero": t.ne(x, 0)}
        kinds = {"integer": t.integer(x), "even": t.integer(x / 2), "odd": t.integer((x + 1) / 2)}
        kinds["noninteger"] = make("fractional", x)
        sign = [formula for key, formula in signs.items() if said.get(key)][:1]
        denied = [key for key in ("even", "odd") if key in said and "integer" not in said]
        kind = [formula for key, formula in kinds.items() if said.get(key)]
        return kind + [t.opposite(kinds[key]) for key in denied] + sign

    def term(self, node: sp.Basic) -> Term:
        if node not in self._terms:
            try:
                new = self._translate(node)
            except (TypeError, ValueError):
                raise Unproved(f"the checker has no term for this {type(node).__name__}") from None
            check_operands(HEADS[new.head][1], new.args)
            self._terms[node] = new
        return self._terms[node]

    def _function(self, symbol: sp.Basic, body: Term) -> Term:
        if not isinstance(symbol, sp.Symbol):
            raise Unproved("a bound variable must be a symbol")
        return t.bind(self.term(symbol), body)

    def _end(self, node: sp.Basic) -> Term:
        return _INFINITIES[node] if node in _INFINITIES else self.term(node)

    def _translate(self, node: sp.Basic) -> Term:
        kind, args = _kind(node), node.args
        if isinstance(node, sp.Rational):
            return t.term(fmpq(node.p, node.q))
        if isinstance(node, sp.Symbol) and node.is_commutative:
            return t.var(self._name(node, node.name))
        if node in _CONSTANTS or node is sp.E:
            return exp(1) if node is sp.E else make(_CONSTANTS[node])
        if node is sp.GoldenRatio:
            return (1 + 5**t.HALF) / 2
        if kind in (sp.Pow, "held_power") and _kind(args[0]) in (
            sp.gamma,
            "held_gamma",
            sp.factorial,
        ):
            z = self.term(args[0].args[0]) + int(isinstance(args[0], sp.factorial))
            return make("gpow", z, self.term(args[1]))
        if kind in _CALLS:
            return _CALLS[kind](*map(self.term, args))
        if isinstance(node, AppliedUndef):
            return make("call", *map(self.term, args), data=self._name(node.func, node.name))
        if kind is sp.Indexed:
            name = self._name(node.base, node.base.name)
            return make("call", *map(self.term, node.indices), data=name)
        if isinstance(node, sp.hyper):
            upper, lower = (t.sequence(*map(self.term, side)) for side in (node.ap, node.bq))
            return make("hyper", upper, lower, self.term(node.argument))
        if kind is sp.CRootOf:  # its index counts the real roots first, from the left
            low_first = map(self.term, reversed(node.poly.all_coeffs()))
            return (
                make("root", t.sequence(*low_first), node.index) if node.is_real else _refuse(node)
            )
        if kind is sp.Piecewise:
            value = make("undefined")
            for branch, condition in reversed(args):
                if branch in _INFINITIES:  # it has no value, but keeps its sign: ∞ is not −∞
                    chosen = make("undefined") if branch is sp.oo else -make("undefined")
                else:
                    chosen = self.term(branch)
                value = (
                    chosen
                    if condition is sp.true
                    else choose(self.formula(condition), chosen, value)
                )
                check_operands(HEADS[value.head][1], value.args)
            return value
        return self._binder(node)

    def _binder(self, node: sp.Basic) -> Term:
        kind, args = _kind(node), node.args
        if kind in (sp.Sum, sp.Product, sp.Integral):
            value = self.term(node.function)
            for k, low, high in node.limits:
                ends = self._end(low), self._end(high)
                value = make(type(node).__name__.lower(), self._function(k, value), *ends)
                check_operands(HEADS[value.head][1], value.args)
            return value
        if kind == "count_sum":  # which is empty where a Sum runs backwards
            low, high = self.term(args[1]), self._end(args[2])
            high = high if high is t.INFINITY else make("max", high, low - 1)
            return make("sum", self._function(node.variable, self.term(node.body)), low, high)
        if kind is sp.Derivative:
            value = self.term(node.expr)
            for x, order in node.variable_count:
                if not (isinstance(x, sp.Symbol) and isinstance(order, sp.Integer) and order < 30):
                    return _refuse(node)
                for _ in range(order):
                    value = diff(t.bind(self.term(x), value), self.term(x))
            return value
        if kind is sp.Subs and all(isinstance(x, sp.Symbol) for x in node.variables):
            if any(x.has(*node.variables[i + 1 :]) for i, x in enumerate(node.point)):
                return _refuse(node)  # SymPy substitutes sometimes in turn, sometimes at once
            pairs = zip(map(self.term, node.variables), map(self.term, node.point), strict=True)
            return t.replace(self.term(node.expr), dict(pairs))
        if kind is sp.Limit:
            f = self._function(args[1], self.term(args[0]))
            return self._limit(f, args[1], args[2], str(args[3]))
        return _refuse(node)

    def _limit(self, f: Term, x: sp.Symbol, point: sp.Basic, sides: str) -> Term:
        if point in _INFINITIES:
            head = "sequence_limit" if x.assumptions0.get("integer") else "limit"
            return make(head, f if point is sp.oo else t.lam(lambda s: f(-s)))
        at = self.term(point)
        right = make("limit", t.lam(lambda s: f(at + 1 / s)))
        left = make("limit", t.lam(lambda s: f(at - 1 / s)))
        return {"+": right, "-": left, "+-": choose(t.eq(left, right), right, make("undefined"))}[
            sides
        ]


def _refuse(node: sp.Basic) -> Term:
    raise Unproved(f"the checker has no term for {type(node).__name__}")

"""The normal form of a term: a fraction of polynomials in parts that no evident law relates.

The contract: wherever the facts hold and a term has a value, its normal form has that value.
So a factor may cancel without a condition, but no step may bring in a part that could have none.
"""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq, fmpq_mpoly, fmpz

from symcount.budget import spend
from symcount.checker import ring
from symcount.checker.context import Context, Inquiry
from symcount.checker.functions import IMAGINARY, PI, absolute, exp, facts_of, log, loggamma
from symcount.checker.ring import MINUS_ONE, Power, Ring, parts_of
from symcount.checker.shifts import aligned, settled
from symcount.checker.terms import (
    HALF,
    INFINITY,
    ONE,
    ZERO,
    Term,
    Unproved,
    add,
    affine,
    bind,
    build,
    integer,
    linear,
    make,
    mul,
    ne,
    parts,
    power,
    real,
    regular,
    replace,
    subterms,
    term,
    whole,
    without,
)

LONGEST_LOOP = 120  # a sum or a product of so many terms is written out
_MOST_ROUNDS = 12
_BLOCK = 2**12  # a power too large to write out has a multiple of this as its exponent
_ROOT_OF_MINUS_ONE = power(MINUS_ONE, HALF)


class Normalizer(Inquiry):
    """With `circular`, sines and cosines are written as exponentials."""

    def __init__(
        self, context: Context, doubts: dict[Term, None] | None = None, *, circular: bool = False
    ) -> None:
        super().__init__(context, doubts)
        self._circular = circular
        self._expanded: dict[Term, Term] = {}
        self._normal: dict[Term, Term] = {}

    def __call__(self, t: Term) -> Term:
        if t.head in ("num", "var", "oo", "-oo"):
            return t
        if t not in self._normal:
            self._normal[t] = self._collect(self.expand(t))
        return self._normal[t]

    def vanishes(self, t: Term) -> bool:
        if (form := self(t)) is ZERO or self._circular:
            return form is ZERO
        has_circle = any(part.head in ("sin", "cos") for part in subterms(form))
        return has_circle and Normalizer(self.context, self.doubts, circular=True).vanishes(form)

    def ring(self, *terms: Term) -> Ring:
        return Ring(terms, lambda unit: self._is_unit(unit, quietly=True))

    def written(self, field: Ring, polynomial: fmpq_mpoly) -> Term:
        rows = field.monomials(polynomial)
        return add(*(mul(c, *(self._reduced(p) for p in powers)) for c, powers in rows))

    def factored(self, form: Term) -> tuple[fmpq, list[tuple[Term, int]]]:
        """(c, [(f, n), …]) with `form` = c·∏ fⁿ, for a normal form."""
        if form.head == "num" or ring.operands(form) is None:
            return (form.data, []) if form.head == "num" else (fmpq(1), [(form, 1)])
        field = self.ring(form)
        above, below = field.fraction(form)
        if above.is_zero():
            return fmpq(0), []
        (c, top), (d, bottom) = field.factors(above), field.factors(below)
        found = [*top, *((f, -n) for f, n in bottom)]
        return c / d, [(self.written(field, f), n) for f, n in found]

    def _collect(self, t: Term) -> Term:
        """Multiply out. A root may turn back into its radicand, so repeat until none does."""
        for _ in range(_MOST_ROUNDS):
            if ring.operands(before := t) is None or t.head == "num":
                break
            if changes := aligned(self, parts_of(t)):
                is_long = any(value.order[0] > 1000 for value in changes.values())
                if is_long and self.ring(t).fraction(t).above.is_zero():
                    return ZERO
                t = _with_parts(t, changes)
            field = self.ring(t)
            above, below = field.fraction(t)
            constant, divisors = field.factors(below)
            inverse = [self._inverse(field, factor, n) for factor, n in divisors]
            t = mul(self.written(field, field.on_circle(above) / constant), *inverse)
            if t.head == "mul" and t.args[0] is ZERO:
                return ZERO
            if t is before or not (changes or any(map(_has_relation, field.units))):
                break
        return t

    def _inverse(self, field: Ring, factor: fmpq_mpoly, n: int) -> Term:
        if len(factor) > 1:
            return power(self.written(field, factor), -n)
        ((_, (generator,)),) = field.monomials(factor)
        return self._reduced(generator._replace(exponent=_scaled(generator.exponent, -n)))

    def _reduced(self, p: Power) -> Term:
        """Take whole powers out of a root, and whole turns out of a power of −1."""
        if not _has_relation(p):
            return p.written()
        scale, core, offset = affine(p.exponent)
        if core is ZERO:
            n = int(offset.floor())
            huge = n - n % _BLOCK if p.base.head == "num" and abs(n) > _BLOCK else 0
            return mul(*(power(p.base, x) for x in (huge, n - huge, offset - n) if x))
        if p.base is MINUS_ONE and offset == 0 and self.context.holds(integer(core)):
            turns = scale - 2 * (scale / 2).floor()
            return power(MINUS_ONE, turns * core) if turns else ONE
        return p.written()

    def expand(self, t: Term) -> Term:
        """`t` as a rational function of parts in normal form, not yet multiplied out."""
        if t not in self._expanded:
            spend(30)
            self._expanded[t] = self._expand(t)
        return self._expanded[t]

    def _expand(self, t: Term) -> Term:
        head, args = t.head, t.args
        if head in ("num", "var"):
            return t
        if head in ("add", "mul"):
            return build(head, map(self.expand, args))
        if head == "pow" and ring.operands(t) is not None:
            return power(self.expand(args[0]), args[1])
        if head in ("sum", "product"):
            return self._loop(t)
        for form in self.context.forms(t):
            return self.expand(form)
        if head == "if":
            self.doubts[t] = None
        if head == "if" or any(arg.head == "lam" for arg in args):
            return t
        arguments = [
            build("list", map(self, a.args)) if a.head == "list" else self(a) for a in args
        ]
        call = make(head, *arguments, data=t.data)
        for condition, form in facts_of(call).forms:
            if self.ask(condition):
                return self.expand(form)
        if head == "pow":
            return self._power(*arguments)
        if head in ("exp", "log"):
            return (self._exponential if head == "exp" else self._log)(*arguments)
        if head in ("sin", "cos") and self._circular:
            up, down = exp(IMAGINARY * args[0]), exp(-IMAGINARY * args[0])
            return self.expand((up + down) / 2 if head == "cos" else IMAGINARY * (down - up) / 2)
        if (value := settled(self, call)) is not None:
            return value
        if head == "gpow":
            return self.raised(Power(head, *arguments))
        if (parity := facts_of(call).parity) and _looks_negative(arguments[0]):
            return parity * make(head, self(-arguments[0]))
        return call

    def _loop(self, t: Term) -> Term:
        f, low, high = t.args[0], self(t.args[1]), self(t.args[2])
        length = None if high is INFINITY else whole(self(high - low + 1))
        if length is not None and abs(length) <= LONGEST_LOOP:
            found = [self.expand(f(low + j)) for j in range(min(length, 0), max(length, 0))]
            sign = -1 if length < 0 else 1
            return sign * add(*found) if t.head == "sum" else power(mul(*found), sign)
        try:
            k, inner = self.context.inside(make(t.head, f, low, high))
            body = Normalizer(inner, circular=self._circular)(f(k))
        except Unproved:  # which says nothing against a loop that is empty
            return t
        return ZERO if body is ZERO and t.head == "sum" else make(t.head, bind(k, body), low, high)

    def _power(self, base: Term, exponent: Term) -> Term:
        """(xy)^e = x^e·y^e if e is an integer or x ≥ 0."""
        if ring.operands(plain := power(base, exponent)) is not None or exponent is ONE:
            return plain
        constant, found = self.factored(base)
        if constant == 0:  # also where `_collect` ran out of rounds before it saw the 0
            return ZERO if self.ask(ne(exponent, 0)) else power(ZERO, exponent)
        is_whole = self.context.holds(integer(exponent))
        powers = [Power("pow", prime, _scaled(exponent, n)) for prime, n in _primes(constant)]
        rest = [term(1 if constant > 0 else -1)]
        for factor, n in found:
            inner = Power.of(factor)
            if is_whole or self._is_real_power(inner):
                powers.append(inner._replace(exponent=self(n * inner.exponent * exponent)))
            elif self.ask(factor >= 0):
                powers.append(Power("pow", factor, _scaled(exponent, n)))
            elif self.ask(factor <= 0) or (n % 2 == 0 and self.ask(real(factor))):
                size = self(absolute(factor))
                powers.append(Power("pow", size, _scaled(exponent, n)))
                rest.append(power(-1, n))
            else:
                rest.append(power(factor, n))
        powers.append(Power("pow", self._collect(mul(*rest)), exponent))
        return mul(*map(self.raised, powers))

    def _is_real_power(self, p: Power) -> bool:
        """Whether log of the power is its exponent times log of its base, or both powers are 0."""
        is_positive = p.head == "exp" or self.context.holds(p.base >= 0)
        return is_positive and self.context.holds(real(p.exponent))

    def _is_unit(self, p: Power, *, quietly: bool = False) -> bool:
        condition = regular(p.base) if p.head == "gpow" else ne(p.base, 0)
        return p.head == "exp" or (self.context.holds if quietly else self.ask)(condition)

    def raised(self, p: Power) -> Term:
        """b^(x + y) = b^x·b^y if b is finite and not 0, or else if both powers have values."""
        if p.base is ONE and p.head == "pow":
            return ONE
        summands, side = self._summands(p.exponent), -1 if p.head == "gpow" else 1
        is_safe = len(summands) < 2 or all(self.context.holds(side * x >= 0) for x in summands)
        if not (is_safe or self._is_unit(p)):
            return p.written()
        return mul(*(self._reduced(p._replace(exponent=x)) for x in summands))

    def _summands(self, form: Term) -> list[Term]:
        """Terms that add up to a normal form: monomials, and monomials over its denominator."""
        if form.head != "mul" or all(Power.of(part).base.head != "add" for part in form.args):
            return [x for x in parts(form, "add") if x is not ZERO]
        field = self.ring(form)
        above, below = field.fraction(form)
        quotient, remainder = divmod(above, below) if len(below) > 1 else (0 * above, above)
        divisor = self.written(field, below)
        proper = (self._collect(x / divisor) for x in parts(self.written(field, remainder), "add"))
        return [x for x in (*parts(self.written(field, quotient), "add"), *proper) if x is not ZERO]

    def _exponential(self, exponent: Term) -> Term:
        """exp(y·log x) = x^y, where log(−1) is iπ."""
        found = []
        for summand in self._summands(exponent):
            factors = parts(summand, "mul")
            logs = [x for x in factors if x.head in ("log", "loggamma")]
            if len(logs) == 1 and (logs[0].head == "log" or self.ask(logs[0].args[0] > 0)):
                head = "pow" if logs[0].head == "log" else "gpow"
                found.append(self.expand(build(head, (logs[0].args[0], without(summand, *logs)))))
            elif PI in factors and _ROOT_OF_MINUS_ONE in factors:
                rest = without(summand, PI, _ROOT_OF_MINUS_ONE)
                found.append(self._reduced(Power("pow", MINUS_ONE, rest)))
            else:
                found.append(exp(summand))
        return mul(*found)

    def _log(self, z: Term) -> Term:
        """log(xy) = log x + log y if x > 0. No factor is 0, since the logarithm has a value."""
        constant, found = self.factored(z)
        if constant == 0:
            raise Unproved("a formula takes the logarithm of zero")
        logs = [n * log(prime) for prime, n in _primes(constant)]
        rest = [term(1 if constant > 0 else -1)]
        for factor, n in found:
            head, base, exponent = inner = Power.of(factor)
            is_plain = head == "pow" and exponent is ONE
            if not is_plain and self._is_real_power(inner) and self._is_unit(inner):
                of_base = {"exp": ONE, "pow": log(base), "gpow": loggamma(base)}[head]
                logs.append(n * exponent * self.expand(of_base))
            elif self.ask(factor >= 0):
                logs.append(n * log(factor))
            elif self.ask(factor <= 0) or (n % 2 == 0 and self.ask(real(factor))):
                logs.append(n * log(self(absolute(factor))))
                rest.append(power(-1, n))
            else:
                rest.append(power(factor, n))
        left = self._collect(mul(*rest))
        return add(*logs, {ONE: ZERO, MINUS_ONE: PI * _ROOT_OF_MINUS_ONE}.get(left, log(left)))


@lru_cache(maxsize=256)
def normalizer(context: Context) -> Normalizer:
    """A shared normalizer, for callers who do not read its doubts."""
    return Normalizer(context)


def _with_parts(t: Term, changes: dict[Term, Term]) -> Term:
    """`t` with some of its parts replaced, but nothing inside the others."""
    return replace(t, {part: changes.get(part, part) for part in parts_of(t)})


def _has_relation(p: Power) -> bool:
    """Whether the base is a number or a formula, to which the powers are related."""
    return p.head == "pow" and p.base.head in ("num", "add", "mul", "pow", "gpow", "exp")


def _scaled(form: Term, n: int) -> Term:
    return add(*(n * summand for summand in parts(form, "add")))


def _looks_negative(form: Term) -> bool:
    """True for just one of x and −x."""
    weights, constant = linear(form)
    lead = next((part for part in parts(affine(form)[1], "mul") if part.head == "add"), None)
    sign = affine(form)[0] if weights else constant
    return sign * (1 if lead is None or len(weights) > 1 else affine(lead)[0]) < 0


def _primes(value: fmpq) -> list[tuple[Term, int]]:
    """|value| as a product of powers. A large factor need not be prime."""
    sides = ((abs(value.p), 1), (value.q, -1))
    return [(term(p), sign * n) for side, sign in sides for p, n in _small_factors(int(side))]


@lru_cache(maxsize=1024)
def _small_factors(n: int) -> list[tuple[fmpz, int]]:
    return fmpz(n).factor_smooth(13) if n.bit_length() <= 3000 else [(fmpz(n), 1)]

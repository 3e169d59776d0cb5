"""Terms and formulas. Nothing is evaluated here but arithmetic on fractions.

A variable is a real number. A term is a complex number, or has no value. Equal trees are one
object, so `is` compares them. A bound variable is its distance from its binder, so substitution
cannot capture one, and every function here takes terms whose bound variables are all bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import count
from typing import Any, NoReturn, TypeAlias
from weakref import WeakValueDictionary
from zlib import crc32

from flint import fmpq, fmpz

from symcount.budget import spend

MOST_BITS = 1_000_000  # in a fraction that the checker computes
_MODULUS = 2**61 - 1
_TERMS: WeakValueDictionary[tuple[Any, ...], Term] = WeakValueDictionary()
_PLACEHOLDERS = count()


class Unproved(Exception):
    """A step does not follow, or is too large to check."""


class Term:
    """`head(*args)`. `data` is a number's value, a name, or the distance to a binder."""

    __slots__ = ("__weakref__", "args", "data", "free", "head", "order")
    head: str
    args: tuple[Term, ...]
    data: Any
    free: frozenset[str]
    order: tuple[int, int]  # the size as a tree, and a digest that is the same on every machine

    def __add__(self, other: Operand) -> Term:
        return add(self, other)

    def __radd__(self, other: Operand) -> Term:
        return add(other, self)

    def __sub__(self, other: Operand) -> Term:
        return add(self, mul(-1, other))

    def __rsub__(self, other: Operand) -> Term:
        return add(other, -self)

    def __neg__(self) -> Term:
        return mul(-1, self)

    def __mul__(self, other: Operand) -> Term:
        return mul(self, other)

    def __rmul__(self, other: Operand) -> Term:
        return mul(other, self)

    def __truediv__(self, other: Operand) -> Term:
        return mul(self, power(other, -1))

    def __rtruediv__(self, other: Operand) -> Term:
        return mul(other, power(self, -1))

    def __pow__(self, other: Operand) -> Term:
        return power(self, other)

    def __rpow__(self, other: Operand) -> Term:
        return power(other, self)

    def __lt__(self, other: Operand) -> Term:
        return make("lt", self, other)

    def __le__(self, other: Operand) -> Term:
        return make("le", self, other)

    def __gt__(self, other: Operand) -> Term:
        return make("lt", other, self)

    def __ge__(self, other: Operand) -> Term:
        return make("le", other, self)

    def __bool__(self) -> NoReturn:
        raise TypeError("a term has no truth value; ask a Context")

    def __call__(self, value: Operand) -> Term:
        """The body of a function made by `lam`, at `value`."""
        return _opened(self, term(value))

    def __repr__(self) -> str:
        return str(self.data) if self.head in ("num", "var") else f"{self.head}{list(self.args)}"


Operand: TypeAlias = Term | int | fmpq | fmpz


def make(head: str, *operands: Operand, data: Any = None) -> Term:
    """The one object for this tree."""
    spend(8)
    args = tuple([x if type(x) is Term else term(x) for x in operands])
    if (found := _TERMS.get(key := (head, data, args))) is not None:
        return found
    new = Term()
    new.head, new.args, new.data = head, args, fmpq(*data) if head == "num" else data
    new.free = frozenset([data] if head == "var" else ()).union(*[arg.free for arg in args])
    size, digest = 1, crc32((head if head == "num" else f"{head} {data}").encode(errors="replace"))
    for inner, part in [(0, n) for n in data] if head == "num" else [arg.order for arg in args]:
        size, digest = size + inner, (digest * (digest + 1_000_003) + part) % _MODULUS
    new.order = size, digest
    return _TERMS.setdefault(key, new)


def term(value: Operand) -> Term:
    if isinstance(value, Term):
        return value
    return _number(int(value.p), int(value.q)) if isinstance(value, fmpq) else _number(value, 1)


@lru_cache(maxsize=1024)
def _number(p: int, q: int) -> Term:
    return make("num", data=(p, q))


def var(name: str) -> Term:
    return make("var", data=name)


def function(head: str) -> Callable[..., Term]:
    return lambda *operands: make(head, *operands)


ZERO, ONE, HALF = term(0), term(1), term(fmpq(1, 2))
INFINITY, TRUE, FALSE = make("oo"), make("and"), make("or")
RELATIONS = ("lt", "le", "eq", "ne")
eq, ne, implies, sequence = map(function, ("eq", "ne", "implies", "list"))
defined, real, integer, regular = map(function, ("defined", "real", "integer", "regular"))


def whole(t: Term) -> int | None:
    """The value of `t` if it is written as an integer."""
    return int(t.data) if t.head == "num" and t.data.q == 1 else None


def parts(t: Term, head: str) -> tuple[Term, ...]:
    """`t` as the operands of a sum, a product, a conjunction or a disjunction."""
    return t.args if t.head == head else (t,)


def _flattened(head: str, operands: tuple[Operand, ...]) -> tuple[list[Term], list[Term]]:
    """The numbers among the operands, and the others."""
    numbers: list[Term] = []
    rest: list[Term] = []
    for operand in map(term, operands):
        for part in operand.args if operand.head == head else (operand,):
            (numbers if part.head == "num" else rest).append(part)
    return numbers, rest


def add(*operands: Operand) -> Term:
    numbers, rest = _flattened("add", operands)
    while len(numbers) > 1:
        numbers.append(_short(numbers.pop().data + numbers.pop().data))
    rest += numbers if numbers != [ZERO] else ()
    return make("add", *rest) if len(rest) > 1 else rest[0] if rest else ZERO


def mul(*operands: Operand) -> Term:
    """A factor 0 stays, because another may have no value."""
    numbers, rest = _flattened("mul", operands)
    while len(numbers) > 1:
        numbers.append(_short(numbers.pop().data * numbers.pop().data))
    rest = numbers + rest if numbers != [ONE] else rest
    return make("mul", *rest) if len(rest) > 1 else rest[0] if rest else ONE


def without(product: Term, *factors: Term | None) -> Term:
    """`product` with one copy of each of `factors` left out."""
    found = parts(product, "mul")
    return mul(*(x for i, x in enumerate(found) if x not in factors or x in found[:i]))


def _short(value: fmpq) -> Term:
    if (bits := value.height_bits()) > MOST_BITS:
        raise Unproved("a number is too long")
    spend(1 + bits // 200)
    return term(value)


def power(base: Operand, exponent: Operand) -> Term:
    base, n = term(base), whole(term(exponent))
    if n is not None and base.head == "num" and (base.data != 0 or n >= 0):
        if abs(base.data) == 1:
            return term(base.data ** (n % 2))
        if (base.data.height_bits() + 1) * abs(n) <= MOST_BITS // 10:
            return term(base.data**n)
    return base if n == 1 else make("pow", base, exponent)


def both(*formulas: Term) -> Term:
    flat = [part for formula in formulas for part in parts(formula, "and")]
    return flat[0] if len(flat) == 1 else make("and", *flat)


def either(*formulas: Term) -> Term:
    flat = [part for formula in formulas for part in parts(formula, "or")]
    return flat[0] if len(flat) == 1 else make("or", *flat)


_BUILDERS: dict[str, Callable[..., Term]] = {
    "add": add,
    "mul": mul,
    "pow": power,
    "and": both,
    "or": either,
}


def build(head: str, args: Iterable[Term], data: Any = None) -> Term:
    return _BUILDERS[head](*args) if head in _BUILDERS else make(head, *args, data=data)


def opposite(formula: Term) -> Term:
    """The formula that holds where `formula` has all its terms in order, and fails."""
    head, args = formula.head, formula.args
    if head in ("and", "or"):
        return (either if head == "and" else both)(*map(opposite, args))
    if head in ("lt", "le"):
        return make("le" if head == "lt" else "lt", *reversed(args))
    if head in ("eq", "ne"):
        return make("ne" if head == "eq" else "eq", *args)
    if head in ("integer", "fractional"):
        return make("fractional" if head == "integer" else "integer", *args)
    raise Unproved(f"a formula of the kind {head!r} has no opposite")


def _rewritten(t: Term, change: Callable[[Term, int], Term | None]) -> Term:
    """`change` gets each part and the number of binders around it; None means "look inside"."""
    done: dict[tuple[Term, int], Term] = {}

    def visit(node: Term, depth: int) -> Term:
        if (new := done.get((node, depth))) is None:
            if (new := change(node, depth)) is None:
                args = tuple(visit(arg, depth + (node.head == "lam")) for arg in node.args)
                new = node if args == node.args else build(node.head, args, node.data)
            done[node, depth] = new
        return new

    return visit(t, 0)


def replace(t: Term, changes: Mapping[Term, Term]) -> Term:
    """`t` with each occurrence of a key replaced, all at once and outermost first."""
    return _rewritten(t, lambda node, _: changes.get(node))


def bind(variable: Term, body: Term) -> Term:
    """The function of `variable` that `body` describes."""

    def change(node: Term, depth: int) -> Term | None:
        if variable.data not in node.free:
            return node
        return make("bound", data=depth) if node is variable else None

    return make("lam", _rewritten(body, change))


@lru_cache(maxsize=4096)
def _opened(f: Term, value: Term) -> Term:
    (body,) = f.args
    return _rewritten(
        body, lambda node, depth: value if node.head == "bound" and node.data == depth else None
    )


def lam(body: Callable[[Term], Operand]) -> Term:
    """The function that a Python function describes. No certificate can name its placeholder."""
    placeholder = var(f"\0{next(_PLACEHOLDERS)}")
    return bind(placeholder, term(body(placeholder)))


def forall(body: Callable[[Term], Term]) -> Term:
    return make("forall", lam(body))


def subterms(t: Term, *, within_binders: bool = False) -> Iterator[Term]:
    """Each part once, the inner ones first. Those within binders are only to be looked at."""
    seen: set[Term] = set()

    def visit(node: Term) -> Iterator[Term]:
        seen.add(node)
        for arg in node.args if within_binders or node.head != "lam" else ():
            if arg not in seen:
                yield from visit(arg)
        yield node

    return visit(t)


def in_order(terms: Iterable[Term]) -> list[Term]:
    return sorted(terms, key=lambda t: t.order)


@lru_cache(maxsize=65536)
def linear(t: Term) -> tuple[dict[Term, fmpq], fmpq]:
    """({p: c}, d) with t = Σ c·p + d wherever t has a value. Products are not multiplied out."""
    if t.head == "num":
        return {}, t.data
    weights: dict[Term, fmpq] = {}
    constant = fmpq(0)
    if t.head == "add":
        for inner, offset in map(linear, t.args):
            constant += offset
            for part, weight in inner.items():
                weights[part] = weights.get(part, 0) + weight
    elif t.head == "mul" and t.args[0].head == "num":
        inner, offset = linear(mul(*t.args[1:]))
        weights = {part: t.args[0].data * weight for part, weight in inner.items()}
        constant = t.args[0].data * offset
    else:
        weights = {mul(*in_order(t.args)) if t.head == "mul" else t: fmpq(1)}
    return {part: weight for part, weight in weights.items() if weight != 0}, constant


@lru_cache(maxsize=65536)
def affine(t: Term) -> tuple[fmpq, Term, fmpq]:
    """(c, p, d) with t = c·p + d wherever t has a value. Such images of `t` share one p."""
    weights, constant = linear(t)
    ordered = in_order(weights)
    scale = weights[ordered[0]] if ordered else fmpq(1)
    return scale, add(*(mul(weights[part] / scale, part) for part in ordered)), constant


def coefficients(t: Term, x: Term, degree: int) -> list[Term] | None:
    """Those of 1, x, …, x^degree, if `t` is written as such a polynomial."""

    def nonzero(node: Term) -> dict[int, Term] | None:
        if x.data not in node.free or node is x:
            return {1: ONE} if node is x else {0: node}
        n = whole(node.args[1]) if node.head == "pow" else None
        if node.head not in ("add", "mul") and not (n is not None and 0 < n <= degree):
            return None
        total = {} if node.head == "add" else {0: ONE}
        for other in map(nonzero, node.args[:1] * n if n else node.args):
            if other is None:
                return None
            pairs = [*total.items(), *other.items()]
            if node.head != "add":
                pairs = [(i + j, a * b) for i, a in total.items() for j, b in other.items()]
            total = {i: add(*(c for j, c in pairs if i == j)) for i, _ in pairs}
            if max(total) > degree:
                return None
        return total

    found = nonzero(t)
    return None if found is None else [found.get(n, ZERO) for n in range(degree + 1)]

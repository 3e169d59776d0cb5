"""Terms as text, so that a reader sees just what was checked."""

from __future__ import annotations

import re
from itertools import chain, count

from symcount.checker.terms import ONE, Term, parts, power, var

_SIGNS = {"lt": "<", "le": "<=", "eq": "=", "ne": "!="}
_WORDS = {
    "defined": "has a value",
    "real": "is real",
    "integer": "is an integer",
    "fractional": "is real and no integer",
    "regular": "is none of 0, -1, -2, ...",
}
_LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(6)
_CONSTANTS = ("pi", "I", "EulerGamma", "Catalan", "oo", "undefined", "true", "false")
_PLAIN_NAME = re.compile(r"(?!\d)[\wα-ξρ-ω]+", re.ASCII)  # without omicron and π


def unused_variable(taken: frozenset[str], letters: str = "kjim") -> Term:
    names = chain(letters, (f"{letters[0]}{n}" for n in count(1)))
    return var(next(name for name in names if name not in taken))


def text(t: Term, within: int = _LOGIC) -> str:
    """`t`, in brackets if it binds more loosely than `within` allows."""
    shown, strength = _text(t)
    return f"({shown})" if strength < within else shown


def _name(name: str) -> str:
    """A name that could pass for a formula, or for another name, is quoted and spelt in ASCII."""
    return name if _PLAIN_NAME.fullmatch(name) and name not in _CONSTANTS else ascii(name)


def _text(t: Term) -> tuple[str, int]:
    head, args = t.head, t.args
    if head == "var":
        return _name(t.data), _ATOM
    if head == "num":
        return str(t.data), _SUM if t.data < 0 else _PRODUCT if t.data.q > 1 else _ATOM
    if head == "add":
        later = (
            f" - {text(-x, _PRODUCT)}" if _is_negative(x) else f" + {text(x)}" for x in args[1:]
        )
        return text(args[0]) + "".join(later), _SUM
    if head == "mul" or _reciprocal(t) is not None:
        return _product(t)
    if head in ("pow", "gpow"):
        tightest = _ATOM + (args[0].head == "gpow")  # at a pole, (Γ(z))^p is not Γ(z)^p
        base = text(args[0], tightest) if head == "pow" else f"gamma({text(args[0])})"
        return (base, _ATOM) if args[1] is ONE else (f"{base}^{text(args[1], _ATOM)}", _POWER)
    if head in _SIGNS:
        if args[0].head == "num" and head in ("lt", "le"):
            return f"{text(args[1])} {_SIGNS[head].replace('<', '>')} {text(args[0])}", _RELATION
        return f"{text(args[0])} {_SIGNS[head]} {text(args[1])}", _RELATION
    if head in _WORDS:
        return f"{text(args[0])} {_WORDS[head]}", _RELATION
    if head in ("and", "or"):
        joined = f" {head} ".join(text(part, _RELATION) for part in args)
        return joined or ("true" if head == "and" else "false"), _LOGIC
    if head == "implies":
        return f"if {text(args[0], _RELATION)}, then {text(args[1], _RELATION)}", _LOGIC
    if head in ("lam", "forall"):
        x = unused_variable(t.free)
        body = text((t if head == "lam" else args[0])(x))
        return (f"{x.data} -> {body}" if head == "lam" else f"for all {x.data}, {body}"), _LOGIC
    listed = ", ".join(map(text, args))
    if head in ("list", "bracket"):
        return (f"[{listed}]" if head == "list" else f"({listed})"), _ATOM
    if head == "call":  # an unknown function must not pass for a known one, such as sqrt
        return f"{_name(t.data) if len(t.data) == 1 else ascii(t.data)}({listed})", _ATOM
    return (f"{head}({listed})" if args else head), _ATOM


def _is_negative(t: Term) -> bool:
    first = parts(t, "mul")[0]
    return first.head == "num" and first.data < 0


def _reciprocal(t: Term) -> Term | None:
    if t.head == "pow" and t.args[1].head == "num" and t.args[1].data < 0:
        return power(t.args[0], -t.args[1])
    return None


def _product(t: Term) -> tuple[str, int]:
    if _is_negative(t):
        return f"-{text(-t, _PRODUCT)}", _SUM
    factors = parts(t, "mul")
    above = [text(f, _PRODUCT) for f in factors if _reciprocal(f) is None]
    below = [text(r, _POWER) for f in factors if (r := _reciprocal(f)) is not None]
    return "/".join(["*".join(above) or "1", *below]), _PRODUCT

"""Small random changes to a certificate, most of which leave it well formed."""

from fractions import Fraction

from checker.oracle import free, frozen

_RELATIONS = ("lt", "le", "eq", "ne")
_KINDRED = [
    _RELATIONS,
    ("and", "or"),
    ("add", "mul"),
    ("defined", "real", "integer", "fractional", "regular"),
    ("exp", "log", "sin", "cos", "abs", "floor", "loggamma", "factorial"),
    ("pow", "gpow", "rf", "ff", "binomial"),
]
_NO_NUMBERS = {*_KINDRED[0], *_KINDRED[1], *_KINDRED[3], "implies", "forall", "lam", "list", "oo"}


def _steps(step):
    yield step
    for beneath in step.get("steps", []):
        yield from _steps(beneath)


def _first_operand(t):
    return 2 if t[0] in ("num", "lam", "call") else 1


def _subterms(t):
    yield t
    for arg in t[_first_operand(t) :] if isinstance(t, tuple) else ():
        yield from _subterms(arg)


def _replaced(t, old, new):
    if t == old or not isinstance(t, tuple):
        return new if t == old else t
    first = _first_operand(t)
    return (*t[:first], *(_replaced(arg, old, new) for arg in t[first:]))


def _head(t):
    return t[0] if isinstance(t, tuple) else "num" if isinstance(t, int) else "var"


def _is_number(t):
    return _head(t) not in _NO_NUMBERS


def _copy(certificate, change=frozen):
    """With `change` applied to each formula and term."""

    def step(old):
        new = {**old, "formula": change(old["formula"])}
        new["terms"] = list(map(change, old.get("terms", [])))
        return {**new, "steps": list(map(step, old.get("steps", [])))}

    claim, assuming = change(certificate["claim"]), list(map(change, certificate["assuming"]))
    return {
        **certificate,
        "claim": claim,
        "assuming": assuming,
        "proof": step(certificate["proof"]),
    }


def _rewrite(certificate, random, fits, change):
    """Change a part of the statement throughout, or in one of its formulas wherever that stands.

    A change in a single place would mostly be refused for not matching its neighbours.
    """
    statement = [certificate["claim"]] * 2 + certificate["assuming"]
    inner = [t for s in _steps(certificate["proof"]) for t in (s["formula"], *s["terms"])]
    host = random.choice(statement if random.random() < 0.85 else inner)
    host = random.choice([t for t in _subterms(host) if _head(t) in _RELATIONS] or [host])
    if not (parts := [t for t in _subterms(host) if fits(t)]):
        return certificate
    new = change(old := random.choice(parts))
    around = random.choice([old, *(t for t in _subterms(host) if old in _subterms(t))])
    altered = _replaced(around, old, new)
    return _copy(certificate, lambda t: _replaced(t, around, altered))


def constant(certificate, random):
    def change(t):
        x, tiny = Fraction(t if isinstance(t, int) else t[1]), Fraction(1, 10**9)
        x = random.choice([x + 1, x - 1, 2 * x, x / 2, x + tiny, x - tiny, x - Fraction(1, 2), 0])
        return int(x) if x == int(x) and abs(x) < 2**53 else ("num", str(x))

    return _rewrite(certificate, random, lambda t: _head(t) == "num", change)


def sign(certificate, random):
    def change(t):
        if _head(t) in _RELATIONS:
            return (t[0], t[2], t[1])
        return -t if isinstance(t, int) else ("mul", -1, t)

    return _rewrite(certificate, random, lambda t: _is_number(t) or t[0] in ("lt", "le"), change)


def strictness(certificate, random):
    other = {"lt": "le", "le": "lt"}
    return _rewrite(
        certificate, random, lambda t: _head(t) in other, lambda t: (other[t[0]], *t[1:])
    )


def head(certificate, random):
    kindred = {name: group for group in _KINDRED for name in group}
    return _rewrite(
        certificate,
        random,
        lambda t: _head(t) in kindred,
        lambda t: (random.choice(kindred[t[0]]), *t[1:]),
    )


def operand(certificate, random):
    """Put in what may be 0, complex, or without a value."""
    x = random.choice(sorted(free(certificate["claim"])) or ["x"])

    def change(t):
        root, inverse = ("pow", t, ("num", "1/2")), ("pow", t, -1)
        unchanged_where_defined = ("mul", t, x, ("pow", x, -1)), ("add", t, ("mul", 0, ("log", x)))
        return random.choice(
            [0, x, root, inverse, ("log", t), ("mul", ("I",), t), *unchanged_where_defined]
        )

    return _rewrite(certificate, random, _is_number, change)


def dropped_assumption(certificate, random):
    if assuming := certificate["assuming"]:
        assuming.pop(random.randrange(len(assuming)))
    return certificate


def dropped_premise(certificate, random):
    """A step goes, with or without the assumption that it may have needed."""
    if steps := [step for step in _steps(certificate["proof"]) if step["steps"]]:
        beneath = random.choice(steps)["steps"]
        beneath.pop(random.randrange(len(beneath)))
    return dropped_assumption(certificate, random) if random.random() < 0.5 else certificate


def swapped_claim(certificate, random):
    """A formula from within the proof, where more may have been supposed, becomes the claim."""
    step, old = random.choice(list(_steps(certificate["proof"]))), certificate["claim"]
    return random.choice(
        [
            {**certificate, "claim": step["formula"]},
            {**certificate, "claim": step["formula"], "proof": step},
            _copy(certificate, lambda t: _replaced(t, old, step["formula"])),
            _copy(certificate, lambda t: _replaced(t, old, ("lt", 1, 0))),
        ]
    )


MUTATIONS = [
    *(constant, sign, strictness) * 2,
    *(head, operand, dropped_assumption, dropped_premise, swapped_claim),
]


def mutant(certificate, random):
    """A copy with up to three changes, or None if they left it as it was."""
    changed = _copy(certificate)
    for _ in range(random.choice([1, 1, 1, 2, 2, 3])):
        changed = random.choice(MUTATIONS)(changed, random)
    return None if changed == _copy(certificate) else changed

"""The truth of a certificate's formulas at a point, read from their JSON without symcount.

It is numerical: numbers that agree to 14 digits are equal, and "for all" is sampled. So a
counterexample is reported only if it stands at 40 digits too.
"""

import os
from collections import Counter
from fractions import Fraction
from functools import lru_cache

from checker.meanings import (
    MEANINGS,
    ONE,
    ZERO,
    NoValue,
    Unsure,
    add,
    inexact,
    is_pole,
    is_real,
    is_whole,
    minus,
    mul,
    need,
    power,
    series,
    sign,
    tidy,
    tolerance,
)
from mpmath import mp

# A longer run multiplies the number of points by this.
EFFORT = int(os.environ.get("SYMCOUNT_TEST_EFFORT", "1"))
# The usual ends of domains, more than once, and some points between them.
EDGES = tuple(map(Fraction, "0 0 0 1 1 1 -1 -1 2 2 -2 3 4 1/2 -1/2 1/3 3/2 -3/2 2/3 1/8".split()))  # noqa: SIM905
COMPLEX = (mp.mpc(0, 1), mp.mpc(-0.25, 0.5), mp.mpc(1.5, -2))
SERIES = ("prabhakar", "mittag_leffler", "wright", "m_wright", "eta")
_KNOWN = {}
_RELATIONS = ("lt", "le", "eq", "ne")
_TESTS = {
    "lt": lambda a, b: is_real(a, b) and sign(minus(a, b)) < 0,
    "le": lambda a, b: is_real(a, b) and sign(minus(a, b)) <= 0,
    "eq": lambda a, b: minus(a, b) == 0,
    "ne": lambda a, b: minus(a, b) != 0,
    "defined": lambda _: True,
    "real": is_real,
    "integer": is_whole,
    "fractional": lambda x: is_real(x) and not is_whole(x),
    "regular": lambda x: not is_pole(x),
}


_number = lru_cache(maxsize=1000)(Fraction)


def frozen(data):
    return tuple(map(frozen, data)) if isinstance(data, list | tuple) else data


@lru_cache(maxsize=100_000)
def free(t):
    if not isinstance(t, tuple):
        return frozenset([t] if isinstance(t, str) else [])
    if t[0] == "lam":
        return free(t[2]) - {t[1]}
    return frozenset().union(*map(free, t[2 if t[0] in ("num", "call") else 1 :]))


def conjuncts(formula):
    return (
        [p for part in formula[1:] for p in conjuncts(part)] if formula[0] == "and" else [formula]
    )


def _remembered(subject, values, compute):
    key = subject, mp.prec, *(x.as_integer_ratio() if type(x) is Fraction else x for x in values)
    if key not in _KNOWN:
        if len(_KNOWN) > 200_000:
            _KNOWN.clear()
        try:
            _KNOWN[key] = tidy(compute())
        except NoValue:
            _KNOWN[key] = None
        except (ArithmeticError, ValueError, NotImplementedError, mp.NoConvergence):
            raise Unsure from None
    need(_KNOWN[key] is not None)
    return _KNOWN[key]


class Oracle:
    """Values and truth, until it has looked at `work` parts."""

    def __init__(self, work):
        self._work = work

    def value(self, t, point):
        self._work -= 1
        need(self._work > 0, Unsure)
        if not isinstance(t, tuple):
            return point[t] if isinstance(t, str) else _number(t)
        head, *args = t
        if head == "num":
            return _number(args[0])
        if head == "if":
            test = self._decided(args[0], point)
            return self.value(args[1 if test else 2], point)
        if head in ("sum", "product", "diff", "limit", "sequence_limit"):
            values = [point[name] for name in sorted(free(t))]
            return _remembered(t, values, lambda: self._bound(head, args, point))
        need(head in MEANINGS or head in ("list", "call"), Unsure)
        values = tuple(self.value(arg, point) for arg in args[head == "call" :])
        if head == "list":
            return values
        if head == "call":  # any function will do; this one has no symmetry, and changes sign
            s = add(*(mul(Fraction(j), x) for j, x in enumerate(values, 1)))
            return mul(s - ord(args[0][0]) % 3 - 1, power(s * s + 3, -ONE))
        if head in ("add", "mul"):
            return tidy(MEANINGS[head](*values))
        self._work -= 200 if head in SERIES else 3
        return _remembered(head, values, lambda: MEANINGS[head](*values))

    def _decided(self, test, point):
        """A branch has no value if its condition compares what cannot be compared."""
        if test[0] in ("and", "or"):
            return (all if test[0] == "and" else any)(self._decided(t, point) for t in test[1:])
        values = [self.value(arg, point) for arg in test[1:]]
        need(test[0] in ("eq", "ne") or is_real(*values))
        return _TESTS[test[0]](*values)

    def _bound(self, head, args, point):
        (_, name, body), *limits = args

        def f(x):
            return self.value(body, {**point, name: x})

        if head == "diff":
            return _derivative(f, self.value(limits[0], point))
        if head in ("limit", "sequence_limit"):
            return _limit(f)
        need(is_whole(low := self.value(limits[0], point)))
        if limits[1] == ("oo",):
            return series(f, low, may_diverge=True)
        need(is_whole(high := self.value(limits[1], point)))
        need(abs(high - low) < 300, Unsure)
        # Backwards, it is the inverse of the sum or the product of the terms between the limits.
        first, stop = sorted([int(low), int(high) + 1])
        values, way = [f(Fraction(k)) for k in range(first, stop)], ONE if high >= low else -ONE
        return mul(way, add(*values)) if head == "sum" else power(mul(*values), way)

    def truth(self, formula, point):
        """True, False, or None if unsure."""
        head, *args = formula
        if head in ("and", "or"):
            return _settled((self.truth(part, point) for part in args), by=head == "or")
        if head == "implies":
            if (given := self.truth(args[0], point)) is False:
                return True
            follows = self.truth(args[1], point)
            return follows or (given and follows)
        if head == "forall":
            _, name, body = args[0]
            given = conjuncts(body[1]) if body[0] == "implies" else []
            if ("integer", name) in given:
                samples = list(map(Fraction, range(-4, 13)))
            else:
                ends = self.neighbours(name, given, point)
                middles = [mul(add(a, a, b), ONE / 3) for a in ends for b in ends]
                samples = dict.fromkeys([*ends, *middles, *EDGES])
            return _settled((self.truth(body, {**point, name: x}) for x in samples), by=False)
        try:
            return _TESTS[head](*(self.value(arg, point) for arg in args))
        except NoValue:
            return False
        except Unsure:
            return None

    def neighbours(self, name, formulas, point):
        """The real values with which the formulas compare a variable."""
        found = []
        for head, *sides in formulas:
            if head in _RELATIONS and name in sides:
                other = sides[sides[0] == name]
                if name not in free(other) and self._has_real_value(other, point):
                    found.append(self.value(other, point))
        return found

    def _has_real_value(self, t, point):
        return free(t) <= point.keys() and self.truth(("real", t), point) and self._work > 1000


def _settled(answers, by):
    unsure = False
    for answer in answers:
        if answer is by:
            return by
        unsure = unsure or answer is None
    return None if unsure else not by


def _derivative(f, x):
    step, small = Fraction(1, 2 ** (mp.prec // 3 + 20)), tolerance()
    with mp.workprec(2 * mp.prec + 200):
        below, here, above = (inexact(f(add(x, j * step))) for j in (-1, 0, 1))
        left, right = (here - below) / inexact(step), (above - here) / inexact(step)
        slope = (left + right) / 2
    need(abs(right - left) < 1e-6 * (1 + abs(slope) + abs(here)))
    return ZERO if abs(slope) < small * min(1, abs(here) or 1) else slope


def _limit(f):
    far, small = Fraction(2 ** (mp.prec + 60)), tolerance()
    with mp.workprec(4 * mp.prec + 600):
        first, *later = (inexact(f(k)) for k in (far, far + 1, 2 * far))
    if all(abs(x) < small for x in (first, *later)):
        return ZERO
    need(
        all(abs(x - first) < abs(first) / 100 for x in later),
        NoValue if abs(first) >= 1 else Unsure,
    )
    need(all(abs(x - first) < small * abs(first) for x in later), Unsure)
    return first


def truth(formula, point, *, digits=14, work=30_000):
    with mp.workdps(3 * digits):
        return Oracle(work).truth(frozen(formula), point)


def allowed_point(assuming, names, random, pool, oracle):
    """A point where the assumptions hold, often at their edges, or None if none was hit."""
    pending, point = conjuncts(("and", *assuming)), {}
    names = sorted(names)
    random.shuffle(names)
    with mp.workdps(42):
        if not all(oracle.truth(h, point) for h in pending if not free(h)):
            return None
        for name in names:
            ends = [x for x in oracle.neighbours(name, pending, point) if type(x) is Fraction]
            beside = [x + shift for x in ends for shift in (0, 0, 0, 1, -1, ONE / 4, -ONE / 4)]
            options = [*pool, *beside]
            random.shuffle(options)
            due = [h for h in pending if name in free(h) and free(h) <= {*point, name}]
            due.sort(key=lambda h: len(str(h)))
            for point[name] in dict.fromkeys(options):
                if all(oracle.truth(h, point) for h in due):
                    break
            else:
                return None
    return point


def trial(assuming, conclusion, random, points, pool=EDGES, work=30_000):
    """Count the points where `conclusion` is true, or unsure. Fail at one where it is false."""
    assuming, conclusion = frozen(assuming), frozen(conclusion)
    names, tally, seen = free(("and", conclusion, *assuming)), Counter(), []
    oracle = Oracle(work * points)
    for _ in range(4 * points if names else 1):
        point = allowed_point(assuming, names, random, pool, oracle)
        if point is None or point in seen:
            continue
        seen.append(point)
        answer = truth(conclusion, point, work=work)
        if answer is False:
            whole = ("implies", ("and", *assuming), conclusion)
            answer = truth(whole, point, digits=40, work=20 * work)
            assert answer is not False, f"false at {point}: {conclusion}, assuming {assuming}"
        tally["true" if answer else "unsure"] += 1
        if len(seen) == points:
            break
    return tally

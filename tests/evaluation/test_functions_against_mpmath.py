"""Every SymPy function that the evaluator knows, against plain mpmath, on and off its cuts."""

import itertools
import random

import mpmath
import pytest
import sympy as sp

import symcount as sc
from symcount.algebra.held import held_gamma, substitute
from symcount.evaluation.functions import _FUNCTIONS

mp = mpmath.MPContext()
mp.dps = 40
R, SYMBOLS = sp.Rational, sp.symbols("w x y z")
POINTS = [
    *map(R, ["0", "1", "2", "5", "-1", "-2", "-3", "1/2", "-1/2", "3/10", "-7/10", "7/3", "-5/2"])
]
POINTS += [R(1, 3) - sp.I, -2 + sp.I / 4, 2 * sp.I, -3 * sp.I / 2]


def name(value):
    return getattr(value, "__name__", None)


def binomial(n, k):
    if mp.isnpint(k + 1):
        return 0
    return mp.fprod((n - j) / (j + 1) for j in range(int(k))) if mp.isint(k) else mp.binomial(n, k)


def rising(x, n):
    if mp.isint(n):
        return mp.fprod(x + j for j in range(int(n))) / mp.fprod(
            x - j for j in range(1, 1 - int(n))
        )
    return mp.gamma(x + n) * mp.rgamma(x)


def harmonic(n, order):
    if mp.isint(n) and n >= 0:
        return mp.fsum(mp.power(j, -order) for j in range(1, int(n) + 1))
    return mp.harmonic(n) if order == 1 else mp.zeta(order) - hurwitz(order, n + 1)


def hurwitz(s, a):
    return mp.fsum(power(a + j, -s) for j in range(4)) + mp.zeta(s, a + 4)


def power(x, y):
    return 0 if x == 0 and y.real > 0 else mp.power(x, y)


def fibonacci(n, x):
    size = int(abs(n))
    terms = (mp.binomial(size - j - 1, j) * x ** (size - 2 * j - 1) for j in range((size + 1) // 2))
    return mp.fsum(terms) * (-1) ** (n < 0 and size + 1)


SAME_NAME = (
    "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc asin acos atan asinh acosh "
    "atanh erf erfc erfi sign re im arg floor frac gamma loggamma factorial zeta airyai airybi"
)
ONE = {getattr(sp, name): getattr(mp, name) for name in SAME_NAME.split()} | {
    sp.Abs: abs,
    sp.UnevaluatedExpr: lambda x: x,
    sp.conjugate: mp.conj,
    sp.ceiling: mp.ceil,
    sp.Heaviside: lambda x: (1 + mp.sign(x)) / 2,
    held_gamma: mp.gamma,
    sp.factorial2: mp.fac2,
    sp.catalan: lambda n: 4**n * mp.gamma(n + 0.5) * mp.rgamma(n + 2) / mp.sqrt(mp.pi),
    sp.fibonacci: mp.fib,
    sp.dirichlet_eta: mp.altzeta,
    sp.harmonic: mp.harmonic,
    sp.LambertW: mp.lambertw,
    sp.airyaiprime: lambda z: mp.airyai(z, 1),
    sp.airybiprime: lambda z: mp.airybi(z, 1),
    **{getattr(sp, name): getattr(mp, name.lower()) for name in ["Ei", "Si", "Ci", "Shi", "Chi"]},
}
SAME_NAME = "besseli besselj besselk bessely expint polylog beta bell"
TWO = {getattr(sp, name): getattr(mp, name) for name in SAME_NAME.split()} | {
    sp.Add: lambda x, y: x + y,
    sp.Pow: power,
    sp.Mod: lambda x, y: x - y * mp.floor(x / y),
    sp.Max: max,
    sp.Min: min,
    sp.KroneckerDelta: lambda x, y: int(x == y),
    sp.atan2: mp.atan2,
    sp.rf: rising,
    sp.ff: lambda x, n: rising(x - n + 1, n),
    sp.binomial: binomial,
    sp.polygamma: lambda n, z: mp.psi(int(n), z) if mp.isint(n) else mp.nan,
    sp.zeta: hurwitz,
    sp.harmonic: harmonic,
    sp.LambertW: lambda z, branch: mp.lambertw(z, int(branch)),
    sp.fibonacci: fibonacci,
    sp.lowergamma: lambda a, z: power(z, a) / a * mp.hyp1f1(a, a + 1, -z),
    sp.uppergamma: mp.gammainc,
}
FOUR = {sp.betainc: mp.betainc, sp.betainc_regularized: lambda *x: mp.betainc(*x, regularized=True)}
CASES = [(f, n, g) for n, table in [(1, ONE), (2, TWO), (4, FOUR)] for f, g in table.items()]
CASES.append((sp.lerchphi, 3, lambda z, s, a: mp.fsum(z**j / (j + a) ** s for j in range(200))))


def outcome(expr, point):
    try:
        return sc.evaluate(expr, 20, point, max_digits=60)
    except sc.SymcountError:
        return None


def disagreements(function, arity, reference, count):
    """The points with a wrong value, and the number with a right one."""
    points = list(itertools.product(POINTS, repeat=min(arity, 2)))
    if arity == 3:
        points = list(itertools.product([R(-1, 2), R(3, 10), sp.I / 2], POINTS, POINTS[7:]))
    if arity == 4:
        points = [(R(7, 3), b, start, x) for b, x in points for start in (R(0), R(1, 4))]
    wrong, right = [], 0
    for point in random.Random(9).sample(points, min(count, len(points))):
        expr, values = function(*SYMBOLS[:arity]), dict(zip(SYMBOLS, point, strict=False))
        if (value := outcome(expr, values)) is None:
            continue
        try:
            expected = reference(*(mp.convert(x.evalf(45)) for x in point))
        except (ArithmeticError, ValueError, TypeError):
            expected = mp.nan
        if not mp.isfinite(value) and not mp.isfinite(expected):
            continue
        for found in (value, outcome(substitute(expr, values), {})):
            if found is None or abs(expected - found) <= abs(expected) * 1e-19 + 1e-35:
                right += 1
            else:
                wrong.append((point, found, expected))
    return wrong, right


@pytest.mark.parametrize(
    ("function", "reference", "parameters"),
    [
        (sp.legendre, mp.legendre, ()),
        (sp.hermite, mp.hermite, ()),
        (sp.chebyshevt, mp.chebyt, ()),
        (sp.chebyshevu, mp.chebyu, ()),
        (sp.laguerre, lambda n, x: mp.laguerre(n, 0, x), ()),
        (sp.assoc_laguerre, mp.laguerre, (-1,)),
        (sp.gegenbauer, mp.gegenbauer, (-1.5,)),
        (sp.jacobi, mp.jacobi, (0.5, -0.25)),
    ],
    ids=name,
)
def test_orthogonal_polynomials_are_certified(function, reference, parameters):
    symbols = SYMBOLS[: len(parameters) + 2]
    for point in itertools.product((2, 7, 60), *zip(parameters), (-2.25, 0.375)):
        enclosure = sc.enclose(function(*symbols), 20, dict(zip(symbols, point, strict=True)))
        assert abs(reference(*point) / enclosure.lower - 1) < 1e-19


def test_the_whole_table_is_covered():
    assert set(_FUNCTIONS) <= {function for function, *_ in CASES}


@pytest.mark.parametrize(("function", "arity", "reference"), CASES, ids=name)
def test_a_value_is_right_or_refused(function, arity, reference):
    wrong, right = disagreements(function, arity, reference, 17 if arity < 4 else 60)
    assert wrong == []
    assert right > 0

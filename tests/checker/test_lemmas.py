"""Every clause of every lemma: where its hypotheses hold under mpmath, so does its conclusion.

The points come from the table itself. A clause fails if no point meets its hypotheses, so a new
lemma may need entries below. SYMCOUNT_TEST_EFFORT multiplies the number of points.
"""

from collections import Counter
from inspect import signature
from itertools import product
from random import Random

import pytest
from checker.oracle import COMPLEX, EDGES, EFFORT, trial

from symcount.checker.functions import absolute, exp, log, rgamma
from symcount.checker.lemmas import LEMMAS
from symcount.checker.terms import HALF, INFINITY, ONE, eq, lam, sequence, term, var
from symcount.search.writing import as_data

u, v, w = map(var, "uvw")


def functions(*bodies):
    return list(map(lam, bodies))


def numbers(*values):
    return list(map(term, values))


# By the name of a parameter. Any other is a variable.
SUMMANDS = functions(lambda k: u**k * rgamma(k + 1), lambda k: 8**-k / (k + u), lambda k: k - u)
USUAL = {
    "f": SUMMANDS,
    "g": SUMMANDS,
    "upper": [sequence(), sequence(u), sequence(u, v)],
    "lower": [sequence(), sequence(w)],
    "end": [INFINITY, var("end")],
}
CURVES = functions(lambda t: t**3, lambda t: -1 / t, absolute, lambda t: t**HALF, lambda t: u * t)
CURVES += functions(lambda t: -log(t), lambda t: t**4)
# COM-Poisson weights, either side of Poisson's, and a geometric law.
WEIGHTS = functions(
    lambda k: 4**-k * rgamma(k + 1) ** 2,
    lambda k: 4**-k * rgamma(k + 1),
    lambda k: 16**-k,
)
ORDERS, PARTS = numbers(0, 1, 2, 5), numbers(0, 1, 2, 3)
SPECIAL = {
    "induction": {"P": functions(lambda k: 2**k > k**2, lambda k: k > u, lambda k: k * k >= k)},
    "algebraic_root": {"upper": [sequence(-2, 0, 1), sequence(1, -3, 0, 1)]},
    "increasing": {"f": CURVES},
    "convex": {"f": CURVES},
    "telescoping": {"g": functions(lambda k: 1 + 8**-k, lambda k: 1 / (k + u), lambda k: exp(k))},
    "telescoping_product": {
        "f": functions(lambda k: (k + 1) / k, lambda k: u),
        "g": functions(lambda k: k, lambda k: u**k),
    },
    "cauchy_product": {
        "f": functions(lambda k: 64**-k),
        "g": functions(lambda k: (-50) ** -k),
        "f2": functions(lambda k: 20**-k * rgamma(k + 1)),
        "g2": functions(lambda k: k * 99**-k),
    },
    "variance_is_positive": {"f": WEIGHTS},
    "turan": {"f": WEIGHTS},
    "turan_coefficients": {"f": WEIGHTS, "s": [ONE, -ONE]},
    "stirling_series": {"n": ORDERS},
    "polygamma_series": {"m": ORDERS, "n": ORDERS},
    "consul_series": {"n": PARTS},
    "gamma_multiplication": {"n": PARTS},
    "loggamma_multiplication": {"n": PARTS},
    "polygamma_reflection": {"m": ORDERS},
    "polygamma_multiplication": {"m": ORDERS, "n": PARTS},
    "polygamma_at_one": {"m": ORDERS},
    "arctangent": {"x": [term(0), ONE, -(3**HALF), 3**-HALF]},
}


def clauses(key):
    """The instances of each clause. A finite and an infinite end give different clauses."""
    statement, found = LEMMAS[key].statement, {}
    choices = USUAL | SPECIAL.get(key, {})
    options = [choices.get(name, [var(name)]) for name in signature(statement).parameters]
    for arguments in product(*options):
        for place, (hypotheses, conclusion) in enumerate(statement(*arguments)):
            instance = list(map(as_data, hypotheses)), as_data(conclusion)
            found.setdefault((INFINITY in arguments, place), []).append(instance)
    return found


def tried(instances, random, points):
    tally = Counter()
    for _ in range(10 + 4 * points):
        tally += trial(*random.choice(instances), random, 1, EDGES + COMPLEX, work=20_000)
        if tally["true"] >= points:
            break
    return tally


@pytest.mark.parametrize("key", LEMMAS)
def test_a_conclusion_holds_where_its_hypotheses_do(key):
    assert LEMMAS[key].title and LEMMAS[key].source and clauses(key)
    for clause, instances in clauses(key).items():
        is_slow = "'oo'" in str(instances) or "forall" in str(instances)
        tally = tried(instances, Random(key), EFFORT * (1 if is_slow else 3))
        assert tally["true"], f"no point settles clause {clause}: {tally}"


def test_the_entries_name_lemmas():
    assert SPECIAL.keys() <= LEMMAS.keys()


@pytest.mark.parametrize(
    "key, dropped",
    [("power_increases", 0), ("log_increases", 0), ("increasing", 2), ("binomial_theorem", 0)],
)
def test_the_points_expose_a_lemma_that_lacks_a_hypothesis(key, dropped):
    weakened = [
        (given[:dropped] + given[dropped + 1 :], conclusion)
        for given, conclusion in clauses(key)[False, 0]
    ]
    with pytest.raises(AssertionError, match="false at"):
        tried(weakened, Random(key), 40)


def test_the_points_expose_a_series_taken_to_its_boundary():
    z = var("z")
    _, conclusion = next(iter(LEMMAS["logarithmic_series"].statement(z)))
    with pytest.raises(AssertionError, match="false at"):
        trial([as_data(eq(z, 1))], as_data(conclusion), Random(0), 1)

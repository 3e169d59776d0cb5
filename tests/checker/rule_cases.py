"""Proofs by each rule, in pairs: one at the edge of what is true, and one just beyond it."""

from flint import fmpq

from symcount.checker.functions import absolute, diff, exp, gamma, limit, log, total
from symcount.checker.lemmas.table import each
from symcount.checker.rules import Step
from symcount.checker.terms import (
    FALSE,
    HALF,
    INFINITY,
    ONE,
    ZERO,
    defined,
    either,
    eq,
    forall,
    implies,
    integer,
    lam,
    ne,
    term,
    var,
)
from symcount.search.writing import certificate

x, y, k = map(var, "xyk")
RULE_CASES = {}


def evident(formula):
    return Step(formula, "evident")


def pair(sound, unsound):
    """Enter a function that gives the assumptions and the proof, with its two arguments."""

    def enter(case):
        proofs = case(sound), case(unsound)
        RULE_CASES[case.__name__] = [certificate(s.formula, given, s) for given, s in proofs]

    return enter


@pair(x > 0, x >= 0)
def an_open_end(given):
    return [given], evident(1 / x > 0)


@pair(x >= 0, x >= -1)
def a_real_root(given):
    return [given], evident(x**HALF >= 0)


@pair(ne(x, 0), ne(x, 1))
def zero_times_no_value(given):
    return [given], evident(eq(0 * (1 / x), 0))


@pair(x > 0, x >= 0)
def a_chain(given):
    rises = Step(exp(0) < exp(x), "lemma", (ZERO, x), lemma="exp_increases")
    last = Step(exp(x) > 1, "algebra", (exp(x) - exp(0),))
    return [given], Step(exp(x) > 1, "hence", steps=(rises, last))


@pair(y, x)
def a_new_variable(name):
    claim = forall(lambda t: implies(t > 0, t > 1 if name is x else t > -1))
    return [x > 1], Step(claim, "suppose", (name,))


@pair(x > 0, x >= 0)
def a_supposition(supposed):
    return [], Step(implies(supposed, defined(log(x))), "suppose")


@pair(ONE, ZERO)
def an_instance(value):
    fact = forall(lambda t: implies(t > 0, t * y > 0))
    return [fact], Step(value * y > 0, "instance", (fact, value))


@pair(x >= 0, x > 0)
def two_cases(first):
    claim = x**2 >= 0 if first.head == "le" else x**2 > 0
    cases = tuple(Step(implies(c, claim), "suppose") for c in (first, x < 0))
    return [], Step(claim, "cases", (first,), cases)


@pair(x >= 0, x >= -1)
def cases_on_what_may_be_complex(given):
    root = x**HALF
    claim = either(root > 1, root <= 1)
    cases = tuple(Step(implies(c, claim), "suppose") for c in claim.args)
    return [given], Step(claim, "cases", (root > 1,), cases)


@pair(x < 0, x <= 0)
def opposites(given):
    return [x >= 0, given], Step(FALSE, "contradiction", (x >= 0,))


@pair(2, 3)
def the_last_instance(end):
    return [], Step(each(0, end, lambda j: j**2 < 9), "enumerate")


@pair(0, -1)
def the_first_instance(start):
    return [], Step(each(start, 2, lambda j: j > -1), "enumerate")


@pair(eq(x, 2), x <= 2)
def a_known_value(given):
    return [given], Step(eq(x**2, 4), "substitute", (x, term(2)))


@pair(x > 0, x >= 0)
def a_hypothesis(given):
    return [given], Step(exp(0) < exp(x), "lemma", (ZERO, x), lemma="exp_increases")


@pair(ne(x, 0), ne(x, 1))
def an_argument_without_a_value(given):
    claim = exp(1 / x) <= exp(1 / x)
    return [given], Step(claim, "lemma", (1 / x, 1 / x), lemma="exp_increases")


@pair(2 * x <= x**2 + 1, 2 * x < x**2 + 1)
def a_square(claim):
    return [], Step(claim, "algebra", ((x - 1) ** 2,))


@pair(x >= 0, x >= -1)
def a_branch(given):
    return [given], Step(eq((x**2) ** HALF, x), "algebra")


@pair(x > 0, x >= 0)
def a_pole(given):
    return [given], Step(eq(gamma(x + 1), x * gamma(x)), "algebra")


@pair(y >= -1, y >= -2)
def a_sum_that_runs_backwards(given):
    claim = total(lam(lambda j: 0), 0, y) <= total(lam(lambda j: 1), 0, y)
    return [integer(y), given], Step(claim, "termwise", (k, ZERO))


@pair(0, 1)
def sums_of_one_length(more):
    claim = eq(total(lam(lambda j: x), 0, 2), total(lam(lambda j: x), 1, 3 + more))
    return [], Step(claim, "termwise", (k, ZERO))


@pair(x > 0, x >= 0)
def a_corner(given):
    return [given], Step(eq(diff(lam(absolute), x), 1), "differentiate")


@pair(x > 0, x >= 0)
def the_end_of_a_root(given):
    slope = diff(lam(lambda t: t**HALF), x)
    return [given], Step(eq(slope, x**-HALF / 2), "differentiate")


@pair(fmpq(-9, 8), -1)
def the_harmonic_series(order):
    series = total(lam(lambda j: j**order), 1, INFINITY)
    return [], Step(defined(series), "asymptotic", (k, ONE))


@pair(x < 1, x <= 1)
def the_geometric_series(given):
    series = total(lam(lambda j: x**j), 1, INFINITY)
    return [x > 0, given], Step(defined(series), "asymptotic", (k, ONE))


@pair(x > 0, x >= 0)
def a_limit(given):
    return [given], Step(eq(limit(lam(lambda t: t**-x)), 0), "asymptotic", (k, ONE))


@pair(fmpq(15, 16), 1)
def the_end_of_a_box(end):
    return [x >= 0, x <= end], Step(exp(x) < exp(1), "enclose", (term(64),))


@pair((None, None), (None,))
def every_piece_of_a_box(pieces):
    claim = exp(x) < (3 if len(pieces) == 2 else 2)
    return [x >= 0, x <= 1], Step(claim, "enclose", (term(64),), cuts=((x, fmpq(1, 2)), *pieces))

"""Whatever `check` accepts among changed certificates must be true under plain mpmath.

SYMCOUNT_MUTANTS sets their number, and SYMCOUNT_MUTANT_SEED the seed. From 5,000 on, the whole
ledger is drawn on. `pytest -s` shows the counts.
"""

import json
import os
from collections import Counter, defaultdict
from itertools import accumulate
from random import Random

import pytest
import sympy as sp
from checker.mutations import mutant
from checker.oracle import SERIES, conjuncts, frozen, trial
from sympy import Eq, Sum, exp, factorial, gamma, log, oo

from symcount import check, paper_claims, prove
from symcount.budget import counting, within
from symcount.checker.context import Context
from symcount.checker.reading import read_certificate
from symcount.checker.rules import scope
from symcount.families import COMPoisson, NegativeBinomial
from symcount.ledger.task import Task
from symcount.search.writing import certificate

MUTANTS = int(os.environ.get("SYMCOUNT_MUTANTS", "100"))
SEED = os.environ.get("SYMCOUNT_MUTANT_SEED", "0")
AMPLE = 600
CHEAP = 10_000  # units of work to check a certificate
SHORT = 400  # parts in its statement

x, y = sp.symbols("x y", real=True)
p, q = sp.symbols("p q", positive=True)
k, n = sp.symbols("k n", integer=True, nonnegative=True)
w = sp.Function("w")
CLAIMS = [
    (exp(x) >= 1 + x, []),
    (log(1 + p) < p, []),
    ((x + y) / 2 >= sp.sqrt(x * y), [x >= 0, y >= 0]),
    (abs(x + y) <= abs(x) + abs(y), []),
    (x**2 <= x, [x >= 0, x <= 1]),
    (x**2 >= 1, [(x >= 1) | (x <= -1)]),
    (x * y <= 1, [Eq(x + y, 2)]),
    (sp.floor(x) > x - 1, []),
    (sp.sin(x) <= x, [x >= 0]),
    (2**n > n, []),
    (gamma(x) > 0.8, [x >= 1, x <= 2]),
    (gamma(p) * gamma(p + 2 * q) > gamma(p + q) ** 2, []),
    (sp.trigamma(p) > sp.trigamma(q), [p < q]),
    (sp.Piecewise((x, x > 0), (-x, True)) >= 0, []),
    (Eq(gamma(x + 1), x * gamma(x)), []),
    (Eq(log(x * y), log(x) + log(y)), [x > 0, y > 0]),
    (Eq(sp.sqrt(x**2 * y), x * sp.sqrt(y)), [x >= 0]),
    (Eq(sp.sin(2 * x), 2 * sp.sin(x) * sp.cos(x)), []),
    (Eq(sp.binomial(n + 1, k + 1), sp.binomial(n, k) + sp.binomial(n, k + 1)), []),
    (Eq(Sum(x**k, (k, 0, oo)), 1 / (1 - x)), [abs(x) < 1]),
    (Eq(Sum(k * x**k / factorial(k), (k, 0, oo)), x * exp(x)), []),
    (Eq(Sum(k, (k, 0, n)), n * (n + 1) / 2), []),
    (Eq(Sum(1 / ((k + 1) * (k + 2)), (k, 0, oo)), 1), []),
    (Eq(Sum(2 * w(k), (k, 0, n)), 2 * Sum(w(k), (k, 0, n))), []),
    (Sum(p**k / (k + 1), (k, 0, oo)) < oo, [p < 1]),
]
FROM_THE_LEDGER = ("negative-binomial.pmf", "moments.pgf", "generalized-poisson.pmf")


def whole_certificates():
    verdicts = [prove(*claim, seconds=AMPLE) for claim in CLAIMS]
    verdicts.append(NegativeBinomial(q, p).dispersion(seconds=AMPLE))
    verdicts.append(COMPoisson(p, q).dispersion(q > 1, seconds=AMPLE))
    for claim in paper_claims():
        if claim.status == "proved" and (MUTANTS >= 5000 or claim.id in FROM_THE_LEDGER):
            verdicts.append(Task.of(claim, AMPLE).run())
    assert all(verdict.status == "proved" for verdict in verdicts)
    return [verdict.certificate for verdict in verdicts if verdict.certificate]


def pieces(step, context):
    """Each step as a certificate of its own, so that a change meets its rule directly."""
    if sum(t.order[0] for t in (step.formula, *context.facts)) > SHORT:
        return
    yield certificate(step.formula, context.facts, step)
    inner = scope(step, context).context
    for beneath in step.steps:
        yield from pieces(beneath, inner)
        inner = inner.assume(beneath.formula) if step.rule == "hence" else inner


def is_cheap(data):
    with counting() as meter:
        return len(json.dumps(data)) < 3000 and check(data) and meter.spent < CHEAP


@pytest.fixture(scope="module")
def originals():
    """The certificates to change: the whole ones, and their pieces by their last rule."""
    groups = defaultdict(list)
    for data in whole_certificates():
        groups["whole"].append(data)
        _, assuming, proof = read_certificate(data)
        for piece in pieces(proof, Context().assume(*assuming)):
            groups[piece["proof"]["rule"]].append(piece)
    return groups


def weight(data, group):
    """Rare rules get more than their share, and series, which are slow to judge, get less."""
    statement = json.dumps([data["claim"], data["assuming"]])
    is_slow = any(f'["{head}"' in statement for head in ("oo", *SERIES))
    return len(group) ** -0.4 / (8 if is_slow else 1)


def asserted(data):
    """The claim, whose equations hold wherever both sides have values, and the last formula."""
    claims = [
        ("implies", ("and", ("defined", part[1]), ("defined", part[2])), part)
        if part[0] == "eq"
        else part
        for part in conjuncts(frozen(data["claim"]))
    ]
    return ("and", *dict.fromkeys([*claims, frozen(data["proof"]["formula"])]))


def outcome(data, random, judged):
    if not within(lambda: check(json.dumps(data)), False, units=20 * CHEAP):
        return "refused"
    statement = frozen(data["assuming"]), asserted(data)
    if statement not in judged:
        judged[statement] = trial(*statement, random, points=4, work=2000)
    tally = judged[statement]
    return "true" if tally["true"] else "unsure" if tally else "no allowed point"


def test_accepted_mutants_are_true(originals):
    random, tally, judged, cheap, seen, false = Random(SEED), Counter(), {}, {}, set(), []
    pool = [(data, weight(data, group)) for group in originals.values() for data in group]
    weights = list(accumulate(share for _, share in pool))
    while tally.total() < MUTANTS:
        [(original, _)] = random.choices(pool, cum_weights=weights)
        if id(original) not in cheap:
            cheap[id(original)] = is_cheap(original)
        changed = cheap[id(original)] and mutant(original, random)
        if changed and (text := json.dumps(changed)) not in seen:
            seen.add(text)
            try:
                tally[outcome(changed, random, judged)] += 1
            except AssertionError as error:
                tally["false"] += 1
                false.append(f"{error}\n{text}")
    points = sum(judged.values(), Counter())
    print(f"mutants: {dict(tally)}; {len(judged)} statements; points: {dict(points)}")
    assert not false, "\n\n".join(sorted(false, key=len)[:10])
    assert min(tally["true"], tally["refused"]) > MUTANTS // 10

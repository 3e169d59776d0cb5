from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from symcount import datasets
from symcount.data import tally
from symcount.errors import DataError, LimitError


@pytest.mark.parametrize(
    ("data", "frequencies", "missing"),
    [
        ([2, 0, 2], None, 0),
        (iter((2.0, 0, 2)), None, 0),
        (np.array([[2], [0], [2]], dtype=np.uint8), None, 0),
        (np.array([2, np.nan, 0, 2], dtype=np.float16), None, 1),
        ([Fraction(2), Decimal(0), sp.Integer(2), None], None, 1),
        (["2", "0,0", "NA", 2], None, 1),
        (np.ma.array([2, -9, 0, 2], mask=[0, 1, 0, 0]), None, 1),
        (pd.Series([2, None, 0, 2], dtype="Int64"), None, 1),
        (pd.Series([2, pd.NA, 0, 2], dtype=object), None, 1),
        (pd.Series(["2", None, "0", "2"], dtype="string"), None, 1),
        (pd.Series([2, 0, 2], dtype="category", name="count"), None, 0),
        (pd.DataFrame({"fish": [2, 0, 2]}), None, 0),
        (Counter([2, 0, 2]), None, 0),
        ({2: 2, 0: 1, 7: 0, None: 4}, None, 4),
        ([2, 0, 2], [1, 1.0, 1], 0),
        (range(3), np.array([1, 0, 2]), 0),
    ],
)
def test_forms_of_one_sample(data, frequencies, missing):
    sample = tally(data, frequencies)
    assert (sample.values.tolist(), sample.frequencies.tolist()) == ([0, 2], [1, 2])
    assert (sample.size, sample.missing) == (3, missing)
    assert sample.values.dtype == sample.frequencies.dtype == np.int64
    assert tally(sample) is sample


@pytest.mark.parametrize(
    ("data", "frequencies", "message"),
    [
        ([], None, "no observations"),
        ([None, np.nan], None, "only 2 missing"),
        ([1, -1], None, r"data\[1\]: -1 is negative"),
        (np.array([1, 2.5]), None, r"data\[1\]: 2.5 is fractional"),
        ([1, np.inf], None, "above the largest"),
        ([1, 10**5000], None, "above the largest"),
        ([1.0, 2**53 + 1], None, "above the largest"),
        (np.array([2**63 + 1], dtype=np.uint64), None, "above the largest"),
        ([1, True], None, "truth value"),
        ([1, 2j], None, "not a number"),
        ([[0, 5], [1, 3]], None, r"\[0, 5\] is not a number"),
        (np.array(["2024-01-01"], dtype="datetime64[ns]"), None, "not a number"),
        (np.ones((3, 2)), None, "shape"),
        ("counts.csv", None, "read_counts"),
        (3, None, "not int"),
        ({1, 2}, None, "not set"),
        (pd.Series([0, 0, 1]).value_counts(), None, "value_counts"),
        ([1, 2], [1], "2 values but 1 frequencies"),
        ([1, 2], [1, -1], r"frequencies\[1\]: -1 is negative"),
        ([1, 2], [1, None], r"frequencies\[1\] is missing"),
        ({1: 2}, [1], "already a frequency table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, frequencies, message):
    with pytest.raises(DataError, match=message):
        tally(data, frequencies)


def test_limits():
    with pytest.raises(LimitError, match="rows"):
        tally(range(10**12))
    with pytest.raises(LimitError, match="add up"):
        tally([1, 2], [2**53, 2**53])


def test_data_sets_have_the_published_sizes_and_moments():
    fish, articles = datasets.fish(trimmed=True), datasets.articles()
    assert (len(datasets.fish()), len(fish), len(articles)) == (250, 239, 915)
    assert (round(fish.mean(), 2), round(fish.var(ddof=1), 2)) == (1.48, 8.04)
    assert (round(articles.mean(), 2), round(articles.var(ddof=1), 2)) == (1.69, 3.71)

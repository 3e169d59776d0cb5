"""Exact arguments for the kernels, and the comparison of two balls."""

from fractions import Fraction

from flint import acb, fmpq


def exact(value):
    if isinstance(value, complex):
        return acb(value)
    return fmpq(*Fraction(str(value)).as_integer_ratio())


def assert_matches(value, expected, bits=100):
    assert value.rel_accuracy_bits() >= bits
    assert acb(expected).rel_accuracy_bits() >= bits
    assert acb(value).overlaps(acb(expected))

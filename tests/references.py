"""Reference data, and the comparison that the tests share."""

import json
from pathlib import Path

import mpmath
import pytest

ROOT = Path(__file__).parent.parent
REFERENCE_ROWS = json.loads((ROOT / "tests/data/values.json").read_text())


def outside_file(name):
    """A file of other people's test data, which is not ours to ship. Skips when it is absent."""
    path = ROOT.parent / "shared/outside" / name
    if not path.exists():
        pytest.skip(f"{name} is not available")
    return path


def assert_digits(value, expected, digits):
    """`value` has a relative error below 10^-digits. `expected` may be a decimal string."""
    with mpmath.workdps(digits + 30):
        expected = mpmath.mpmathify(expected)
        error = abs(mpmath.mpmathify(value) - expected)
        assert error <= abs(expected) * mpmath.mpf(10) ** -digits, (
            f"{mpmath.nstr(value, digits + 2)} is not {mpmath.nstr(expected, digits + 2)}"
        )

import pytest

from symcount.budget import SECOND
from symcount.proof import setting


@pytest.fixture
def short_search(monkeypatch):
    """For a search that is meant to fail: it ends early, by counted work, not by the clock."""
    monkeypatch.setattr(setting, "_MOST_WORK", 2 * SECOND)

"""Working through a ledger."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from difflib import get_close_matches
from fnmatch import fnmatchcase

from symcount.errors import DomainError, SymcountError, unknown_name
from symcount.ledger.claim import Claim
from symcount.ledger.paper import paper_claims
from symcount.ledger.report import Outcome, Report
from symcount.ledger.task import Task
from symcount.parallel import run_all


def verify(
    claims: Claim | Iterable[Claim] | None = None,
    pattern: str | None = None,
    executor: Executor | None = None,
    *,
    seconds: float = 30,
    progress: Callable[[int, int, str], object] | None = None,
) -> Report:
    """Work out each claim afresh, and compare the verdict with the recorded status.

    Args:
        claims: The ledger. By default it is the paper's.
        pattern: Keep only the claims whose id or place holds this text, or whose id matches it
            as a shell pattern. Letter case is ignored.
        executor: Where to run the proofs. The results do not depend on it.
        seconds: The time allowed for each call of `prove`.
        progress: Called as `progress(done, total, id)` after each claim.
    """
    chosen = select(paper_claims() if claims is None else claims, pattern)
    verdicts = run_all(Task.run, _tasks(chosen, seconds), executor)
    outcomes = []
    for claim in chosen:
        with _naming(claim):
            outcomes.append(Outcome(claim, next(verdicts)))
        if progress:
            progress(len(outcomes), len(chosen), claim.id)
    return Report(tuple(outcomes))


def _tasks(claims: list[Claim], seconds: float) -> list[Task]:
    tasks = []
    for claim in claims:
        with _naming(claim):
            tasks.append(Task.of(claim, seconds))
    return tasks


@contextmanager
def _naming(claim: Claim) -> Iterator[None]:
    try:
        yield
    except SymcountError as error:
        raise type(error)(f"claim {claim.id!r}: {error}") from error


def select(claims: Claim | Iterable[Claim], pattern: str | None) -> list[Claim]:
    """The claims that match, once the ledger is found to be well formed."""
    if isinstance(claims, str):
        raise DomainError(f"claims = {claims!r} is text; to pick claims, use pattern={claims!r}")
    ledger = list(claims) if isinstance(claims, Iterable) else [claims]
    for claim in ledger:
        if not isinstance(claim, Claim):
            raise DomainError(f"a ledger holds Claim(id, statement) entries; got {claim!r}")
    if not ledger:
        raise DomainError("the ledger holds no claims")
    name, count = Counter(claim.id for claim in ledger).most_common(1)[0]
    if count > 1:
        raise DomainError(f"{count} claims have the id {name!r}; each needs its own")
    if pattern is None:
        return ledger
    if not isinstance(pattern, str):
        raise DomainError(f"pattern = {pattern!r} must be text")
    if chosen := [claim for claim in ledger if _matches(claim, pattern.lower())]:
        return chosen
    raise _unknown(pattern, [claim.id for claim in ledger])


def _matches(claim: Claim, pattern: str) -> bool:
    name = claim.id.lower()
    return pattern in name or pattern in claim.place.lower() or fnmatchcase(name, pattern)


def _unknown(pattern: str, ids: list[str]) -> DomainError:
    """Offer whole ids and their dotted parts; if none is near, offer the first parts only."""
    names = dict.fromkeys([*(part for name in ids for part in name.split(".")), *ids])
    if get_close_matches(pattern, names, cutoff=0.5):
        return unknown_name("pattern", pattern, names)
    return unknown_name("pattern", pattern, dict.fromkeys(name.split(".")[0] for name in ids))

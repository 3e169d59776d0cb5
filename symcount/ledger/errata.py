"""The errata page, written from the ledger: `python -m symcount.ledger.errata docs/errata.md`."""

from __future__ import annotations

import sys
import textwrap
from pathlib import Path

import sympy as sp

from symcount.algebra.held import substitute
from symcount.evaluation import decimal_string
from symcount.ledger.claim import Claim
from symcount.ledger.paper import paper_claims
from symcount.ledger.task import built, exact_points

_OPENING = """\
# Errata

symcount implements Cahoy, Di Nardo and Polito, *Flexible models for overdispersed and
underdispersed count data*. The statements below differ from the manuscript, and symcount follows
the corrected form of each. Places give the section, with the manuscript's LaTeX label in brackets.
"As printed" restates the manuscript, and goes on where needed to a consequence that can be tested.

This page is generated from [the ledger](ledger.md), where each item is refuted as printed and
verified as corrected. `symcount verify fpd.cdf --steps` shows the working for the item `fpd.cdf`.
"""
_SIGNS = {"==": "=", "<=": "≤", ">=": "≥"}
_DIGITS = 8


def page() -> str:
    """The errata, as Markdown."""
    claims = {claim.id: claim for claim in paper_claims()}
    names = [name.removesuffix(".printed") for name in claims if name.endswith(".printed")]
    return "\n".join([_OPENING, *(_item(name, claims) for name in names)])


def _item(name: str, claims: dict[str, Claim]) -> str:
    printed, corrected = claims[f"{name}.printed"], claims[f"{name}.corrected"]
    related = [c for c in claims.values() if c.id.startswith(f"{name}.")]
    lines = (
        f"- **As printed.** {printed.summary}",
        f"- **Counterexample.** {_counterexample(printed)}",
        f"- **Corrected** ({corrected.status}). {corrected.summary}",
        *(
            f"- **Also** ({c.status}). {c.summary}"
            for c in related
            if c not in (printed, corrected)
        ),
    )
    body = "\n".join(textwrap.fill(line, 100, subsequent_indent="  ") for line in lines)
    return f"## {printed.place}: `{name}`\n\n{body}\n"


def _counterexample(claim: Claim) -> str:
    (relation,), (point,) = built(claim), exact_points(claim) or ({},)
    left, right = (_number(substitute(side, point)) for side in relation.args)
    reading = f"would require {left} {_SIGNS.get(relation.rel_op, relation.rel_op)} {right}."
    if not point:
        return f"This {reading}"
    where = ", ".join(f"{sp.pretty(s, use_unicode=True)} = {v}" for s, v in claim.at[0].items())
    return f"At {where.replace('lam', 'λ')}, this {reading}"


def _number(value: sp.Expr) -> str:
    return str(value) if value.is_Integer else decimal_string(value, _DIGITS)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8")

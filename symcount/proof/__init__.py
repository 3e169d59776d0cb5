"""Verdicts on claims about expressions: a proof, a counterexample, or neither."""

from symcount.proof.prover import prove
from symcount.proof.verdict import Step, Verdict

__all__ = ["Step", "Verdict", "prove"]

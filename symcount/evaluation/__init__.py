"""A SymPy expression becomes an evaluator that raises its precision until the digits hold."""

# Importing these registers their rules.
from symcount.evaluation import (  # noqa: F401
    calculus,
    conditions,
    estimated_functions,
    functions,
    integrals,
    sums,
)
from symcount.evaluation.conversion import Enclosure
from symcount.evaluation.evaluators import (
    certified_sign,
    decimal_string,
    enclose,
    evaluate,
    lambdify,
)
from symcount.evaluation.program import Program
from symcount.evaluation.roots import roots

__all__ = [
    "Enclosure",
    "Program",
    "certified_sign",
    "decimal_string",
    "enclose",
    "evaluate",
    "lambdify",
    "roots",
]

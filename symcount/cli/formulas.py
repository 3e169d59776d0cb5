"""The commands families, derive, eval and dispersion."""

from __future__ import annotations

import re
from typing import Any

import click

from symcount import quantities
from symcount.cli.parameters import (
    QUANTITY_HELP,
    FamilyCommand,
    Given,
    argument_options,
    describe,
    distribution,
    find_family,
    one_value,
    refuse_unused,
    require,
)
from symcount.cli.shared import digits_option, json_option, print_json, print_table
from symcount.errors import DomainError, unknown_name

_FORMATS = ("pretty", "latex", "python")
_SYMBOLIC_ORDER = ("moment", "factorial_moment")


@click.command()
@json_option
def families(as_json: bool) -> None:
    """List the families and their parameters."""
    from symcount.cli.printing import condition_text
    from symcount.families import FAMILIES

    rows = [
        {
            "name": name,
            "class": family.__name__,
            "parameters": list(family.parameter_names),
            "domain": condition_text(
                distribution(family, dict.fromkeys(family.parameter_names, ())).domain
            ),
        }
        for name, family in FAMILIES.items()
    ]
    if as_json:
        print_json(rows)
        return
    cells = ([row["name"], " ".join(row["parameters"]), row["domain"]] for row in rows)
    print_table(["family", "parameters", "domain"], cells)


@click.command(cls=FamilyCommand, epilog=QUANTITY_HELP)
@click.argument("family")
@click.argument("quantity")
@argument_options
@click.option("--format", "style", type=click.Choice(_FORMATS), default="pretty", show_default=True)
@click.option("--closed-form", is_flag=True, help="Prefer elementary and classical functions.")
@json_option
def derive(
    family: str, quantity: str, style: str, closed_form: bool, as_json: bool, **given: Any
) -> None:
    """Print the formula for a quantity.

    A parameter or argument that is left out stays a symbol.

    \b
      symcount derive fractional-poisson skewness --format latex
      symcount derive com-poisson normalizer --nu 2 --closed-form
    """
    from symcount import special
    from symcount.cli.printing import formula_text

    formula, record = _formula(family, quantity, given, symbolic=True)
    if closed_form:
        formula = special.closed_form(formula)
    if as_json:
        print_json(record | {each: formula_text(formula, each) for each in _FORMATS})
    else:
        click.echo(formula_text(formula, style))


@click.command("eval", cls=FamilyCommand, epilog=QUANTITY_HELP)
@click.argument("family")
@click.argument("quantity")
@argument_options
@digits_option
@json_option
def evaluate(family: str, quantity: str, digits: int, as_json: bool, **given: Any) -> None:
    """Print the value of a quantity, with every digit certified.

    Values such as 0.866, 1/3 and 1e-9 are exact.

    \b
      symcount eval fractional-poisson pmf --alpha 0.866 --mu 41574.1 --x 45000 --digits 50
    """
    from symcount.evaluation import decimal_string

    formula, record = _formula(family, quantity, given, symbolic=False)
    value = decimal_string(formula, digits)
    if as_json:
        print_json(record | {"digits": digits, "value": value})
    else:
        click.echo(value)


def _formula(name: str, quantity: str, given: Given, symbolic: bool) -> tuple[Any, dict[str, Any]]:
    """The expression asked for, and a record of the question."""
    from symcount.tables import exact_text

    family = find_family(name)
    method = quantities.find_quantity(quantity, family)
    names = quantities.argument_names(method, family.parameter_names)
    what = f"{family.name} {quantities.hyphenated(method)}"
    refuse_unused(given, [*family.parameter_names, *names], what)
    if not symbolic:
        require(given, [*family.parameter_names, *names], what)
    elif method not in _SYMBOLIC_ORDER:
        require(given, [n for n in names if n in ("n", "r", "order")], what)
    X = distribution(family, given)
    arguments = {n: one_value(family, n, given) if given[n] else _symbol(n) for n in names}
    texts = {n: exact_text(value) for n, value in arguments.items()}
    record = describe(X) | {"quantity": method, "arguments": texts}
    return quantities.derive(X, method, arguments), record


def _symbol(name: str) -> Any:
    import sympy as sp

    return sp.Symbol(name) if name in "ut" else sp.Symbol(name, integer=True, nonnegative=True)


@click.command(cls=FamilyCommand)
@click.argument("family")
@click.option(
    "--assume", multiple=True, metavar="RULE", help='A comparison such as "nu<1" or "beta>gamma".'
)
@json_option
def dispersion(family: str, assume: tuple[str, ...], as_json: bool, **given: Any) -> None:
    """Prove that the variance is above or below the mean.

    A parameter that is left out stays a symbol.

    \b
      symcount dispersion model-ii --beta 0.5 --gamma 0.1
      symcount dispersion com-poisson --assume "nu<1"
    """
    from symcount.cli.printing import condition_text

    X = distribution(find_family(family), given)
    verdict: Any = X.dispersion(
        assuming=[rule for text in assume for rule in _comparisons(text, X)]
    )
    if not as_json:
        click.echo(verdict)
        return
    conditions = {kind: condition_text(rule) for kind, rule in verdict.conditions.items()}
    outcome = {"kind": verdict.kind, "status": verdict.status, "conditions": conditions}
    print_json(describe(X) | outcome | {"steps": list(map(str, verdict.steps))})


def _comparisons(text: str, X: Any) -> list[Any]:
    """The links of a chain such as 0<nu<=1, between parameters and numbers."""
    import sympy as sp

    from symcount.inputs import as_expr

    known = {n: v for n, v in X.parameters.items() if isinstance(v, sp.Expr)}
    known |= {symbol.name: symbol for symbol in X.free_symbols}
    parts = [part.strip() for part in re.split(r"([<>=!]=|[<>=])", text)]
    if len(parts) < 3 or not all(parts):
        raise DomainError(f"--assume {text!r} is not a comparison such as nu<1 or beta>gamma")
    for side in parts[::2]:
        if side[0].isalpha() and side not in known:
            raise unknown_name("parameter", side, known)
    sides = [known[side] if side in known else as_expr(side, "--assume") for side in parts[::2]]
    signs = ["==" if sign == "=" else sign for sign in parts[1::2]]
    return [sp.Rel(*link) for link in zip(sides, sides[1:], signs, strict=False)]

"""Commands that name a family, and take its parameters as options."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import click

from symcount.errors import DomainError, LimitError, unknown_name
from symcount.quantities import QUANTITIES, hyphenated

if TYPE_CHECKING:
    from symcount.laws import CountDistribution

# What was typed for each parameter or argument; an option may be repeated.
Given = Mapping[str, tuple[str, ...]]

QUANTITY_HELP = f"Quantities: {', '.join(map(hyphenated, QUANTITIES))}."

_ARGUMENT_HELP = {
    "x": "The count, for pmf, logpmf, cdf, sf and pmf-ratio.",
    "n": "The order of a moment or cumulant.",
    "u": "The argument of pgf.",
    "t": "The argument of fmgf, mgf and cgf.",
    "k": "The index, for weight and turan-coefficient.",
    "r": "The moment that factorial-moment-series expands.",
    "order": "The last power in factorial-moment-series.",
}


class FamilyCommand(click.Command):
    """Its options are known only once the family is, and help must not load the families."""

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        fixed = super().get_params(ctx)
        names = [n for n in ctx.meta.get(__name__, ()) if all(n != p.name for p in fixed)]
        return fixed + [click.Option([f"--{name}"], multiple=True) for name in names]

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        options, *arguments = super().collect_usage_pieces(ctx)
        return [*arguments, "[--PARAMETER VALUE]...", options]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if set(args) & set(ctx.help_option_names):
            click.echo(ctx.get_help())
            ctx.exit()
        from symcount.families import FAMILIES

        named = [FAMILIES[name] for name in map(_normal, args) if name in FAMILIES][:1]
        if not named and args and not args[0].startswith("-"):
            find_family(args[0])
        names = [name for family in named or FAMILIES.values() for name in family.parameter_names]
        ctx.meta[__name__] = list(dict.fromkeys(names))
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if not named:
                raise
            near = [o for o in error.possibilities or () if o[2:4] == error.option_name[2:4]]
            hint = f"did you mean {' or '.join(near)}? " if near else ""
            raise DomainError(
                f"unknown option {error.option_name}; {hint}{named[0].name} takes {flags(names)}"
            ) from None
        except click.UsageError as error:
            if named and "extra argument" in error.message:
                rule = f"each of {flags(names)} comes before its value"
                raise DomainError(f"{error.message}; {rule}") from None
            raise


def argument_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, text in reversed(_ARGUMENT_HELP.items()):
        command = click.option(f"--{name}", multiple=True, metavar="VALUE", help=text)(command)
    return command


def flags(names: Iterable[str]) -> str:
    return ", ".join(f"--{name}" for name in names)


def find_family(name: str) -> type[CountDistribution]:
    from symcount.families import FAMILIES

    if _normal(name) not in FAMILIES:
        raise unknown_name("family", _normal(name), FAMILIES)
    return FAMILIES[_normal(name)]


def _normal(name: str) -> str:
    return hyphenated(name.strip().lower())


def refuse_unused(given: Given, used: Iterable[str], what: str) -> None:
    used = set(used)
    if unused := [name for name, texts in given.items() if texts and name not in used]:
        raise DomainError(f"{what} takes no {flags(unused)}")


def require(given: Given, names: Iterable[str], what: str) -> None:
    if absent := [name for name in names if not given[name]]:
        raise DomainError(f"{what} needs a value for {flags(absent)}")


def one_value(family: type[CountDistribution], name: str, given: Given) -> Any:
    """The number given for `name`, or the list of them for a parameter that is a sequence."""

    text, *more = given[name]
    if more:
        raise DomainError(f"--{name} is given {len(more) + 1} times, but it takes one value here")
    if name in family.sequence_parameters:
        return _sequence(name, text)
    return _number(name, text)


def many_values(family: type[CountDistribution], name: str, given: Given, most: int) -> list[Any]:
    """Every value in lists such as 1,2.5 and ranges such as 0:10 or 0:1:0.25."""
    if name in family.sequence_parameters:
        return [_sequence(name, text) for text in given[name]]
    values: list[Any] = []
    for text in ",".join(given[name]).split(","):
        if ":" not in text:
            values.append(_number(name, text))
            continue
        first, last, step, *extra = (_number(name, part) for part in f"{text}:1".split(":"))
        if len(extra) > 1 or step <= 0 or last < first:
            raise DomainError(
                f"--{name} {text} is not a rising range FIRST:LAST or FIRST:LAST:STEP"
            )
        count = (last - first) // step + 1
        if len(values) + count > most:
            raise LimitError(f"--{name} {text} is past the limit of {most:,} values")
        values += [first + index * step for index in range(count)]
    return values


def distribution(family: type[CountDistribution], given: Given) -> CountDistribution:
    """The family at the values given. A parameter that was left out is a symbol."""
    import sympy as sp

    values = []
    for name in family.parameter_names:
        if given[name]:
            values.append(one_value(family, name, given))
        else:
            values.append(
                [sp.Symbol(name)] if name in family.sequence_parameters else sp.Symbol(name)
            )
    return family(*values)


def describe(X: CountDistribution) -> dict[str, Any]:
    """The family and its parameters, for JSON."""
    from symcount.tables import exact_text

    return {"family": X.name, "parameters": {n: exact_text(v) for n, v in X.parameters.items()}}


def _sequence(name: str, text: str) -> list[Any]:
    """Numbers or, to be left symbolic, names such as a1."""
    import sympy as sp

    entries = [entry.strip() for entry in text.split(",")] if text.strip() else []
    return [sp.Symbol(e) if re.fullmatch(rf"{name}\d+", e) else _number(name, e) for e in entries]


def _number(name: str, text: str) -> Any:
    from symcount.inputs import as_expr

    if text.startswith("--"):
        raise DomainError(f"--{name} needs a value")
    if "," in text:
        raise DomainError(f"--{name} {text}: it takes one number here, with a point for decimals")
    return as_expr(text, name)

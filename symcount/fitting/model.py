"""A family as the search sees it: named ranges, and a quick likelihood at any point of them."""

from __future__ import annotations

import inspect
import math
from collections.abc import Hashable, Mapping
from functools import cached_property, lru_cache
from typing import Any, cast

import sympy as sp

from symcount.errors import DomainError, LimitError, unknown_name
from symcount.families import FAMILIES, CountDistribution
from symcount.fitting.domain import Symbols, as_range, ranges_of, rules_of
from symcount.fitting.hints import HINTS, Hints
from symcount.fitting.ranges import LogRange, Range, Rule, Values
from symcount.fitting.scores import Scores, log_of, scores_of
from symcount.inputs import as_expr

MOST_PARAMETERS = 8


class Model:
    """`source` is a family's class, or a distribution whose free symbols are to be estimated.

    The parameters named in `nonnegative` are kept so, though the family does not ask it.
    """

    def __init__(self, source: Any, nonnegative: tuple[str, ...]) -> None:
        self.source, self.nonnegative = source, nonnegative
        self.hints = HINTS.get(source, Hints())
        self.name: str = (
            vars(source).get("name", source.__name__) if isinstance(source, type) else str(source)
        )
        self.rate: str | None = None  # the λ of a power-series family, stored as log λ
        self.rules: list[Rule] = []
        self.scores: Scores | None = None
        self._latest: tuple[dict[sp.Symbol, sp.Expr], CountDistribution] | None = None  # built
        self.is_mixture = False  # a gfPd, whose every probability is an integral
        if self.hints.law and source.sequence_parameters:
            self.ranges = ranges_of(self.template, self.symbols)
        elif self.hints.law:
            self.ranges = {n: as_range(source.parameter_ranges[n]) for n in source.parameter_names}
            if self.hints.log_rate:
                self.rate, self.ranges["lam"] = "lam", LogRange()
        else:
            self._compile()

    def __reduce__(self) -> Any:
        return _model, (self.source, self.nonnegative)

    @cached_property
    def template(self) -> CountDistribution:
        return _with_symbols(self.source) if isinstance(self.source, type) else self.source

    @cached_property
    def symbols(self) -> Symbols:
        """By name, in the order in which they stand among the parameters."""
        parameters = sp.flatten(self.template.parameters.values())
        free = self.template.free_symbols
        ordered = [s for p in parameters for s in sp.ordered(p.free_symbols) if s in free]
        symbols = {symbol.name: symbol for symbol in ordered}
        if len(symbols) < len(free):
            raise DomainError(f"{self.name} has two different symbols with one name")
        if len(symbols) > MOST_PARAMETERS:
            raise LimitError(
                f"{self.name} has {len(symbols)} symbols; the limit is {MOST_PARAMETERS}"
            )
        for name, symbol in symbols.items():
            if symbol.is_integer:
                raise DomainError(
                    f"{name} is an integer, which fit cannot estimate; give it in fixed"
                )
        return symbols

    def _compile(self) -> None:
        from symcount.numeric import compile_law
        from symcount.numeric.structure import Fractional

        template, symbols = self.template, dict(self.symbols)
        self.is_mixture = isinstance(template, Fractional)
        self.ranges = ranges_of(template, symbols)
        self.ranges |= {name: self.ranges[name].cut(-1, 0.0, True) for name in self.nonnegative}
        self.rules = rules_of(template, symbols, self.ranges)
        k = sp.Dummy("k", integer=True, nonnegative=True)
        term, rate = template._term(k), getattr(template, "_rate", None)
        if isinstance(rate, sp.Symbol) and self._is_plain_rate(rate.name, term, k):
            self.rate = rate.name
            self.ranges[rate.name] = LogRange()
            symbols[rate.name] = sp.Dummy("log_rate", real=True)
            template = template.subs({rate: sp.exp(symbols[rate.name])})
            term = template._term(k)
        self._law = compile_law(template, list(symbols.values()))
        if term is not None:
            self.scores = scores_of(term, k, symbols)

    def _is_plain_rate(self, name: str, term: sp.Expr, k: sp.Symbol) -> bool:
        """Whether the parameter is free to be any λ > 0, and enters only as λ^k."""
        rate = self.symbols[name]
        free = self.ranges[name] == Range(0) and not any(name in rule.lines for rule in self.rules)
        return free and log_of(term).diff(rate) == k / rate

    def guess_log_rate(self, values: Values, mean: float) -> float:
        if self.hints.log_rate:
            return self.hints.log_rate(mean, **values)
        return self.scores.guess_log_rate(values, mean) if self.scores else 0.0

    def law(self, values: Values) -> Any:
        if self.hints.law:
            return self.hints.law(**values)
        return self._law(*(values[name] for name in self.ranges))

    def distribution(self, values: Values, fixed: Mapping[str, sp.Expr]) -> CountDistribution:
        """At stored `values`, but with the exact numbers of `fixed`."""
        exact = {name: as_expr(value, name) for name, value in values.items()}
        if self.rate in values:
            rate = self.ranges[self.rate].shown(values[self.rate])
            is_double = isinstance(rate, float)
            exact[self.rate] = as_expr(rate, self.rate) if is_double else sp.exp(exact[self.rate])
        exact |= fixed
        for rule in self.rules:
            # Rounding must not carry a maximum at δ = β/α to either side of it.
            name = next((name for name in rule.lines if name in values and name not in fixed), None)
            if name and math.isclose(end := rule.bound(name, exact)[0], exact[name], rel_tol=1e-14):
                exact[name] = end
        point = {self.symbols[name]: value for name, value in exact.items()}
        if (latest := self._latest) is None or latest[0] != point:
            latest = self._latest = point, self.template.subs(point)
        return latest[1]

    @property
    def domain_is_complete(self) -> bool:
        return self.source in FAMILIES.values() and not self.source.sequence_parameters

    def narrowed(self, values: Values, held: Values) -> Model | None:
        """None if the family accepts `values`; else this model, barred from their negative side.

        A quick law cannot see a negative probability far in the tail, and the usual cause is a
        plain symbol that has crossed 0.
        """
        try:
            if not self.domain_is_complete:
                self.distribution(values, {})
        except DomainError as error:
            negative = [
                n for n, value in values.items() if value < 0 and n not in {*held, self.rate}
            ]
            if not negative:
                raise DomainError(
                    f"the search for a fit of {self.name} left the distributions ({error}); write "
                    "the family so that all values of its symbols are allowed"
                ) from None
            return _model(self.source, (*self.nonnegative, *negative))
        return None


def _model(source: Any, nonnegative: tuple[str, ...]) -> Model:
    return _model_on(getattr(source, "domain", None), source, nonnegative)


@lru_cache(maxsize=64)
def _model_on(domain: sp.Basic | None, source: Any, nonnegative: tuple[str, ...]) -> Model:
    """Equal laws may differ in domain, as Poisson(2p) and Poisson(2).thin(p) do."""
    return Model(source, nonnegative)


def model_of(family: Any) -> Model:
    """For a family's class or command-line name, a distribution, or a function that makes one."""
    if isinstance(family, str):
        if family not in FAMILIES:
            raise unknown_name("family", family, FAMILIES)
        family = FAMILIES[family]
    if isinstance(family, CountDistribution):
        return _model(family, ())
    if isinstance(family, type) and issubclass(family, CountDistribution):
        if not family.parameter_names or set(family.parameter_names) - set(family.parameter_ranges):
            raise DomainError(
                f"{family.__name__} is not one family; pass a distribution with a symbol for each "
                "parameter to estimate, such as WeightedPoisson((k + 1)**a, k, lam)"
            )
        return _model(cast(Hashable, family), ())
    if callable(family):
        return _model(_with_symbols(family), ())
    raise DomainError(
        f"the family is a {type(family).__name__}; it must come first, and be a family such as "
        "COMPoisson, its name, a distribution with free symbols, or a function that returns one"
    )


def _with_symbols(make: Any) -> CountDistribution:
    """Call `make` with a symbol for each argument that has no default."""
    if sequences := getattr(make, "sequence_parameters", ()):
        # Kemp's families: one upper and one lower parameter, and everything positive.
        symbols = {name: sp.Symbol(name, positive=True) for name in make.parameter_names}
        return make(*([s] if name in sequences else s for name, s in symbols.items()))
    try:
        arguments = inspect.signature(make).parameters.values()
    except ValueError:
        raise DomainError(f"{make!r} is not a family") from None
    made = make(**{a.name: sp.Symbol(a.name) for a in arguments if a.default is a.empty})
    if not isinstance(made, CountDistribution):
        raise DomainError(f"the family returned a {type(made).__name__}, not a distribution")
    return made

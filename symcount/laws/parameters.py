"""A distribution as an immutable value: its parameters, their domain, and how it displays."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import sympy as sp

from symcount.algebra.held import substitute
from symcount.errors import DomainError, PrecisionError, unknown_name
from symcount.evaluation.domain import Domain
from symcount.evaluation.hooks import is_constant
from symcount.evaluation.isolation import isolated
from symcount.inputs import (
    MAX_DEFINITION_DEPTH,
    as_expr,
    as_sequence,
    as_substitution,
    checked_parts,
    shown,
)
from symcount.kernels.balls import PRECISION_LOCK
from symcount.laws.comparisons import compared, is_real_number, without_disguise
from symcount.laws.display import applied, as_text
from symcount.laws.region import Region
from symcount.stored import published
from symcount.typesetting import latex_text

POSITIVE = sp.Interval.open(0, sp.oo)
NONNEGATIVE = sp.Interval(0, sp.oo)
REAL = sp.Interval.open(-sp.oo, sp.oo)

Rules = Iterator[tuple[Any, str]]  # a condition, and the words for it


class Parametrized:
    """A subclass lists `parameter_ranges`, in order, and any joint `_rules`."""

    name: str  # a family's is the one on the command line
    parameter_ranges: ClassVar[dict[str, sp.Interval]] = {}
    parameter_names: ClassVar[tuple[str, ...]] = ()
    sequence_parameters: ClassVar[tuple[str, ...]] = ()  # parameters that hold several numbers
    defaults: ClassVar[dict[str, Any]] = {}
    keywords: ClassVar[
        dict[str, Any]
    ] = {}  # the arguments that come last and by name, and defaults
    __signature__: ClassVar[inspect.Signature]

    _values: dict[str, Any]
    _assuming: sp.Basic = sp.true  # the part of the domain that the parameters do not show
    domain: sp.Basic

    def __init_subclass__(cls) -> None:
        published(cls)
        if "parameter_ranges" in vars(cls) and "parameter_names" not in vars(cls):
            cls.parameter_names = tuple(cls.parameter_ranges)
        argument, names = inspect.Parameter, cls.parameter_names
        placed = [
            argument(
                name, argument.POSITIONAL_OR_KEYWORD, default=cls.defaults.get(name, argument.empty)
            )
            for name in names
            if name not in cls.keywords
        ]
        named = [argument(n, argument.KEYWORD_ONLY, default=v) for n, v in cls.keywords.items()]
        cls.__signature__ = inspect.Signature(placed + named)

    @isolated
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        family = f"{type(self).__name__}{self.__signature__}"
        for name in kwargs.keys() - set(known := self.__signature__.parameters):
            raise TypeError(f"{family}: {unknown_name('parameter', name, known)}")
        try:
            given = (
                self.defaults | self.keywords | self.__signature__.bind(*args, **kwargs).arguments
            )
        except TypeError as error:
            raise TypeError(f"{family}: {error}") from None
        with PRECISION_LOCK:
            vars(self)["_values"] = {n: self._convert(n, given[n]) for n in self.parameter_names}
            if "name" in self.keywords and given["name"] is not None:
                vars(self)["name"] = _checked_name(given["name"])
            if "assuming" in self.keywords:
                vars(self)["_assuming"] = self._relevant(given["assuming"])
            vars(self)["domain"] = sp.And(self._assuming, *self._checked_conditions())
            self._validate()

    def _relevant(self, assuming: Any) -> sp.Basic:
        """The conditions that bear on this law's symbols, so that one list can serve several."""
        own = {symbol.name: symbol for symbol in self.free_symbols}
        bound, kept = {symbol.name for symbol in self._bound_symbols()} - set(own), []
        for condition in Domain(assuming).conditions:
            if names := bound & {symbol.name for symbol in condition.free_symbols}:
                raise DomainError(
                    f"assuming has {shown(condition)}, but {names.pop()} is no parameter here"
                )
            same = {s: own[s.name] for s in condition.free_symbols if s.name in own}
            if same or not condition.free_symbols:
                same = {s: ours for s, ours in same.items() if s not in self.free_symbols}
                kept.append(self._kept(condition, same))
        return sp.And(*kept)

    def _kept(self, condition: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
        """`condition` at `values`, which must not break it."""
        exact = {number: as_expr(number) for number in condition.atoms(sp.Float)}
        if (there := substitute(condition, {**exact, **values})) is sp.false:
            used = sorted(f"{s} = {shown(v)}" for s, v in values.items() if condition.has_free(s))
            raise DomainError(
                f"{', '.join(used) or 'no value is allowed'}, but {self._shown()} needs "
                f"{shown(condition)}"
            )
        return self._settled(there)

    def _under(self, conditions: sp.Basic) -> Self:
        """This law, with a narrower domain. A simplified result keeps that of its operands."""
        region = Region(self.domain)
        if (extra := region.decide(conditions)) is sp.true:
            return self
        narrowed = object.__new__(type(self))
        vars(narrowed).update(
            {key: v for key, v in vars(self).items() if key in ("_values", "name")}
        )
        extra = conditions if extra is sp.false else extra
        vars(narrowed).update(_assuming=self._assuming & extra, domain=self.domain & extra)
        return narrowed

    @cached_property
    def _region(self) -> Region:
        return Region(self.domain)

    def _convert(self, name: str, value: Any) -> Any:
        if name in self.sequence_parameters:
            return tuple(map(without_disguise, as_sequence(value, name)))
        if (expr := as_expr(value, name)).args and name not in self.parameter_ranges:
            checked_parts(expr, name, MAX_DEFINITION_DEPTH)  # it is a user's formula
        return without_disguise(expr)

    def _rules(self) -> Rules:
        """Conditions beyond the ranges. They are asked for only when the ranges hold."""
        return iter(())

    def _validate(self) -> None:
        """Raise DomainError for a fault that no condition on the parameters describes."""

    def _checked_conditions(self) -> Iterator[sp.Basic]:
        for name, interval in self.parameter_ranges.items():
            values = self._values[name]
            for value in values if name in self.sequence_parameters else [values]:
                condition = _within(value, interval)
                if condition is sp.false:
                    rule = _describe(name, interval)
                    raise DomainError(
                        f"{name} = {shown(value)}, but {type(self).__name__} needs {rule}"
                    )
                yield self._settled(condition)
        for condition, rule in self._rules():
            if sp.S(condition) is sp.false:
                raise DomainError(f"{self._shown()} is not a distribution: it needs {rule}")
            yield self._settled(sp.S(condition))

    def _settled(self, condition: sp.Basic) -> sp.Basic:
        if condition is not sp.true and is_constant(condition):
            raise PrecisionError(
                f"{self._shown()} needs {shown(condition)}, which is too close to call"
            )
        return condition

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("_values", ()):
            return self._values[name]
        raise AttributeError(
            f"{type(self).__name__} has no attribute {name!r}", name=name, obj=self
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable; subs gives a new distribution")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self._values)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        parts = [self._assuming, *sp.flatten(self._values.values())]
        return set().union(*(part.free_symbols for part in parts)) - self._bound_symbols()

    def _bound_symbols(self) -> set[sp.Symbol]:
        return set()

    @isolated
    def subs(self, *args: Any, **named: Any) -> Self:
        """The distribution with symbols replaced: `subs(mu, 2)`, `subs({mu: 2})`, `subs(mu=2)`.

        A name that no symbol has may be that of a parameter, which is then replaced whole.
        """
        try:
            given = dict([args] if len(args) == 2 else args[0] if args else (), **named)
        except (TypeError, ValueError):
            raise DomainError("subs takes a symbol and a value, or a mapping of them") from None
        names = {symbol.name for symbol in self.free_symbols}
        whole = {key: v for key, v in given.items() if isinstance(key, str) and key not in names}
        for name in whole.keys() - set(self.parameter_names):
            raise unknown_name("symbol", name, sorted(names | set(self.parameter_names)))
        values = as_substitution(given, self.free_symbols)
        return self._replaced({s: as_expr(v, s.name) for s, v in values.items()}, **whole)

    def _replaced(self, symbols: Mapping[sp.Symbol, sp.Expr], **whole: Any) -> Self:
        free = self.free_symbols
        symbols = {symbol: value for symbol, value in symbols.items() if symbol in free}
        if not (symbols or whole):
            return self
        for bound in self._bound_symbols():
            if any(value.has_free(bound) for value in symbols.values()):
                raise DomainError(f"{bound} is the variable of {self._shown()}; use another symbol")

        def replaced(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(replaced, value))
            is_law = isinstance(value, Parametrized)
            return value._replaced(symbols) if is_law else substitute(value, symbols)

        with PRECISION_LOCK:
            assuming = sp.And(*(self._kept(c, symbols) for c in sp.And.make_args(self._assuming)))
            values = {name: replaced(value) for name, value in self._values.items()}
            return self._built(values | whole, assuming, vars(self).get("name"))

    @classmethod
    def _built(cls, values: dict[str, Any], assuming: sp.Basic, name: str | None) -> Self:
        """The law with these parts, as `subs` and `sympy.stats` make it."""
        return cls(**values)._under(assuming)

    def _keywords(self) -> dict[str, Any]:
        """Those that were given, and are not parameters."""
        given = {"assuming": self._assuming, "name": vars(self).get("name")}
        return {n: v for n, v in given.items() if n in self.keywords and v not in (None, sp.true)}

    def _key(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), (*self._values.values(), *self._keywords().items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parametrized) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        if self.keywords:
            return partial(type(self), **self._values, **self._keywords()), ()
        state = None if self._assuming is sp.true else {"assuming": self._assuming}
        return type(self), tuple(self._values.values()), state

    def __setstate__(self, state: dict[str, sp.Basic]) -> None:
        vars(self).update(vars(self._under(state["assuming"])))

    def _shown(self) -> str:
        listed = ", ".join(f"{name}={shown(value)}" for name, value in self._values.items())
        return f"{type(self).__name__}({listed})"

    @isolated
    def __repr__(self) -> str:
        stated = {
            n: v for n, v in self._values.items() if (self.defaults | self.keywords).get(n) != v
        }
        listed = ", ".join(
            f"{name}={as_text(v)}" for name, v in (stated | self._keywords()).items()
        )
        return f"{type(self).__name__}({listed})"

    @isolated
    def _repr_latex_(self) -> str:
        return f"${self._in_latex()}$"

    def _in_latex(self) -> str:
        if "name" in vars(self):
            symbols = sorted(self.free_symbols, key=str)
            return applied(latex_text(self.name), symbols) if symbols else latex_text(self.name)
        family = type(self).__name__.replace("_", r"\_")
        usual = self.defaults | self.keywords
        stated = [value for name, value in self._values.items() if usual.get(name) != value]
        return applied(rf"\operatorname{{{family}}}", stated)


def _checked_name(name: Any) -> str:
    if not (isinstance(name, str) and name.strip()):
        raise DomainError(f"name = {shown(name)}, but it must be a text that is not blank")
    return name


def _within(value: sp.Expr, interval: sp.Interval) -> sp.Basic:
    if not is_real_number(value):
        return sp.false
    low, high = interval.start, interval.end
    above = low is -sp.oo or compared(value, ">" if interval.left_open else ">=", low)
    below = high is sp.oo or compared(value, "<" if interval.right_open else "<=", high)
    return sp.And(above, below)


def _describe(name: str, interval: sp.Interval) -> str:
    low = f"{interval.start} {'<' if interval.left_open else '<='} "
    high = f" {'<' if interval.right_open else '<='} {interval.end}"
    if interval.end is not sp.oo:
        return f"{low}{name}{high}"
    if interval.start is -sp.oo:
        return f"a real {name}"
    return f"{name} {'>' if interval.left_open else '>='} {interval.start}"

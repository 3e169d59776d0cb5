"""A distribution as an immutable value: its parameters, their domain, and how it displays."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self

import sympy as sp

from symcount.algebra.held import substitute
from symcount.errors import DomainError, PrecisionError, refusing_deep_nesting, unknown_name
from symcount.evaluation.hooks import is_constant
from symcount.inputs import as_expr, as_sequence, as_substitution, shown
from symcount.kernels.balls import PRECISION_LOCK
from symcount.laws.comparisons import compared, is_real_number, without_disguise
from symcount.stored import published
from symcount.typesetting import latex

POSITIVE = sp.Interval.open(0, sp.oo)
NONNEGATIVE = sp.Interval(0, sp.oo)
REAL = sp.Interval.open(-sp.oo, sp.oo)

Rules = Iterator[tuple[Any, str]]  # a condition, and the words for it


class Parametrized:
    """A subclass lists `parameter_ranges`, in order, and any joint `_rules`."""

    name: ClassVar[str]  # on the command line
    parameter_ranges: ClassVar[dict[str, sp.Interval]] = {}
    parameter_names: ClassVar[tuple[str, ...]] = ()
    sequence_parameters: ClassVar[tuple[str, ...]] = ()  # parameters that hold several numbers
    __signature__: ClassVar[inspect.Signature]

    _values: dict[str, Any]
    domain: sp.Basic

    def __init_subclass__(cls) -> None:
        published(cls)
        if "parameter_ranges" in vars(cls) and "parameter_names" not in vars(cls):
            cls.parameter_names = tuple(cls.parameter_ranges)
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        cls.__signature__ = inspect.Signature(
            [inspect.Parameter(name, kind) for name in cls.parameter_names]
        )

    @refusing_deep_nesting
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        family = f"{type(self).__name__}{self.__signature__}"
        for name in kwargs.keys() - set(self.parameter_names):
            raise TypeError(f"{family}: {unknown_name('parameter', name, self.parameter_names)}")
        try:
            given = self.__signature__.bind(*args, **kwargs).arguments
        except TypeError as error:
            raise TypeError(f"{family}: {error}") from None
        with PRECISION_LOCK:
            vars(self)["_values"] = {name: self._convert(name, given[name]) for name in given}
            vars(self)["domain"] = sp.And(*self._checked_conditions())
            self._validate()

    def _convert(self, name: str, value: Any) -> Any:
        if name in self.sequence_parameters:
            return tuple(map(without_disguise, as_sequence(value, name)))
        return without_disguise(as_expr(value, name))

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
        return sp.Tuple(*self._values.values()).free_symbols - self._bound_symbols()

    def _bound_symbols(self) -> set[sp.Symbol]:
        return set()

    @refusing_deep_nesting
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
        with PRECISION_LOCK:
            values = substitute(sp.Tuple(*self._values.values()), symbols)
        return self._rebuilt(dict(zip(self._values, values, strict=True)) | whole)

    def _rebuilt(self, values: dict[str, Any]) -> Self:
        return type(self)(**values)

    def _key(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), tuple(self._values.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parametrized) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return self._key()

    def _shown(self) -> str:
        listed = ", ".join(f"{name}={shown(value)}" for name, value in self._values.items())
        return f"{type(self).__name__}({listed})"

    @refusing_deep_nesting
    def __repr__(self) -> str:
        texts = (sp.sstr(_readable(value), full_prec=False) for value in self._values.values())
        listed = ", ".join(map("{}={}".format, self._values, texts))
        return f"{type(self).__name__}({listed})"

    @refusing_deep_nesting
    def _repr_latex_(self) -> str:
        values = r",\ ".join(latex(_readable(value)) for value in self._values.values())
        family = type(self).__name__.replace("_", r"\_")
        return rf"$\operatorname{{{family}}}\left({values}\right)$"


def _readable(value: Any) -> Any:
    """`value` for display: a long fraction that terminates, such as an estimate, as a decimal."""
    if isinstance(value, tuple):
        return tuple(map(_readable, value))
    terminates = value.is_Rational and value.q > 1 and 10**40 % value.q == 0
    return (
        sp.Float(value, 50)
        if terminates and abs(value.p * value.q) > 100 and abs(value) < 10**9
        else value
    )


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

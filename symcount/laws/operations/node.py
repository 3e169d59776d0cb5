"""What the operations share: children, their domains, and the call that makes each."""

from __future__ import annotations

from collections.abc import Callable
from operator import methodcaller
from typing import Any, ClassVar

import sympy as sp

from symcount.errors import DomainError
from symcount.inputs import shown
from symcount.laws.base import CountDistribution
from symcount.laws.derived.probabilities import at_count
from symcount.laws.display import applied, as_text
from symcount.laws.parameters import Rules

PROBABILITY = sp.Interval(0, 1)


class Operation(CountDistribution):
    """The result of `X.method(...)`. Its parameters are X and the arguments of that call."""

    method: ClassVar[str]
    operands: ClassVar[tuple[str, ...]] = ("X",)  # the parameters that are laws

    @classmethod
    def of(cls, *args: Any, **kwargs: Any) -> Any:
        """The node, or the law that it is known to be. Either way its arguments are checked."""
        node = cls(*args, **kwargs)
        return node if (known := node._known()) is None else known._under(node.domain)

    def _known(self) -> CountDistribution | None:
        return None

    @classmethod
    def _built(cls, values: dict[str, Any], assuming: sp.Basic, name: str | None) -> Any:
        options = {"assuming": assuming, "name": name}
        return cls.of(**values, **{key: options[key] for key in cls.keywords})

    def _convert(self, name: str, value: Any) -> Any:
        return as_law(value, name) if name in self.operands else super()._convert(name, value)

    @property
    def _children(self) -> list[CountDistribution]:
        return sp.flatten(self._values[name] for name in self.operands)

    def _rules(self) -> Rules:
        yield sp.And(*(child.domain for child in self._children)), "operands that are both valid"

    def _positive_values(self) -> list[sp.Expr]:
        inherited = (value for child in self._children for value in child._positive_values())
        return [*super()._positive_values(), *inherited]

    def _has_moment(self, n: sp.Expr) -> sp.Basic:
        return sp.And(*(child._is_finite(n) for child in self._children))

    def _converges_at(self, radius: sp.Expr) -> sp.Basic:
        return sp.And(*(child._is_inside(radius) for child in self._children))

    @property
    def _arguments(self) -> list[Any]:
        return list(self._values.values())[1:]

    def __reduce__(self) -> tuple[Any, ...]:
        return methodcaller(self.method, *self._arguments, **self._keywords()), (self.X,)

    def _shown(self) -> str:
        return self._call(lambda v: v._shown() if isinstance(v, CountDistribution) else shown(v))

    def __repr__(self) -> str:
        return self._call(as_text)

    def _call(self, text: Callable[[Any], str]) -> str:
        named = (f"{name}={text(value)}" for name, value in self._keywords().items())
        return f"{text(self.X)}.{self.method}({', '.join([*map(text, self._arguments), *named])})"

    def _in_latex(self) -> str:
        return applied(rf"\operatorname{{{self.name.replace('-', '{-}')}}}", self._values.values())


def as_law(value: Any, name: str) -> CountDistribution:
    if not isinstance(value, CountDistribution):
        raise DomainError(
            f"{name} = {shown(value)}, but it must be a distribution, such as Poisson(2)"
        )
    return value


def end_of(law: CountDistribution) -> sp.Expr:
    """The end of the support, or ∞ if it may be that."""
    return sp.oo if law.support_end.has(sp.oo) else law.support_end


def pmf_inside(law: CountDistribution, x: sp.Expr) -> sp.Expr:
    """The pmf at a whole x from `support_start` to `end_of(law)`, with no needless cases."""
    return at_count(law._pmf if end_of(law) == law.support_end else law.pmf, x)


def mass_of(law: CountDistribution, x: sp.Expr) -> sp.Expr:
    """The same, up to a constant factor."""
    return at_count(law._mass if end_of(law) == law.support_end else law.pmf, x)

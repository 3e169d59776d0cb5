"""A symbolic distribution as a `scipy.stats.rv_discrete`. Importing this loads scipy.stats."""

from __future__ import annotations

import keyword
import math
import re
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.stats import rv_discrete
from scipy.stats._distn_infrastructure import _ShapeInfo

from symcount.errors import DomainError, SymcountError
from symcount.inputs import shown
from symcount.laws import CountDistribution
from symcount.laws.protocol import SymbolicLaw
from symcount.numeric.deviance import Array
from symcount.numeric.memory import room_for
from symcount.numeric.quick import QuickLaw, compile_domain, compile_doubles, compile_law
from symcount.numeric.variates import as_shape
from symcount.stored import public_call

# Arguments of SciPy's own methods, which a shape parameter must not shadow.
_RESERVED = {"self", "loc", "scale", "size", "moments", "random_state", "rng", "order", "x", "k"}
_RESERVED |= {"q", "tol", "method", "validation_policy", "cache_policy", "full_shape"}


def adapt(family: SymbolicLaw | type[SymbolicLaw]) -> rv_discrete:
    """The `rv_discrete` of a family, or of a distribution with its free symbols as shapes."""
    if not issubclass(family if isinstance(family, type) else type(family), CountDistribution):
        raise DomainError(f"family = {shown(family)}, but it must be a family or a distribution")
    shapes = _Shapes(_with_symbols(family) if isinstance(family, type) else family)
    # SciPy copies a distribution by calling its class, so the class must carry the family.
    adapter = type("symcount_gen", (_Adapter,), {"_shapes": shapes})
    name = type(shapes.distribution).__name__
    return adapter(name=name, shapes=", ".join(shapes.names) or None)


def _with_symbols(family: type[SymbolicLaw]) -> SymbolicLaw:
    names = family.parameter_names
    if family.sequence_parameters or not set(names) <= set(family.parameter_ranges):
        raise DomainError(
            f"{family.__name__} takes more than plain numbers; pass a distribution of that "
            "family, with a symbol for each shape parameter"
        )
    return family(*map(sp.Symbol, names))


class _Shapes:
    """The free symbols of a distribution, as SciPy's shape parameters."""

    def __init__(self, distribution: SymbolicLaw) -> None:
        self.distribution = distribution
        order = [
            symbol
            for value in (*sp.flatten(distribution.parameters.values()), distribution)
            for symbol in sorted(value.free_symbols, key=str)
        ]
        self.symbols = [s for s in dict.fromkeys(order) if s in distribution.free_symbols]
        self.names = [symbol.name for symbol in self.symbols]
        # SciPy writes these names into code, so all but plain identifiers are replaced.
        if len(set(self.names)) < len(self.names) or not all(map(_is_plain, self.names)):
            self.names = [f"shape{place}" for place in range(len(self.symbols))]
        self.allowed = compile_domain(distribution, self.symbols)
        ends = distribution.support_start, distribution.support_end
        self.ends = [compile_doubles(self.symbols, end) for end in ends]
        self.frozen = lru_cache(maxsize=64)(self._freeze)

    @cached_property
    def quick(self) -> Callable[..., QuickLaw]:
        return compile_law(self.distribution, self.symbols)

    def _freeze(self, *values: float) -> Any:
        return self.distribution.subs(dict(zip(self.symbols, values, strict=True))).numeric()

    def info(self, symbol: sp.Symbol, name: str) -> _ShapeInfo:
        span = sp.Interval(0 if symbol.is_nonnegative else -sp.oo, sp.oo, bool(symbol.is_positive))
        for parameter, value in self.distribution.parameters.items():
            if value == symbol:
                span &= self.distribution.parameter_ranges.get(parameter, span)
        ends, closed = (float(span.inf), float(span.sup)), (not span.left_open, not span.right_open)
        return _ShapeInfo(name, bool(symbol.is_integer), ends, closed)


def _is_plain(name: str) -> bool:
    reserved = name in _RESERVED or keyword.iskeyword(name)
    return bool(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)) and not reserved


def _pointwise(method: str) -> Callable[..., Array]:
    def hook(self: _Adapter, x: Array, /, *shapes: Array, **named: Array) -> Array:
        return self._each(lambda law, at: getattr(law, method)(at), x, self._list(shapes, named))

    return hook


class _Adapter(rv_discrete):
    """SciPy's hooks, each answered by the frozen distribution at its parameters."""

    _shapes: _Shapes

    _pmf, _logpmf = _pointwise("pmf"), _pointwise("logpmf")
    _cdf, _logcdf = _pointwise("cdf"), _pointwise("logcdf")
    _sf, _logsf = _pointwise("sf"), _pointwise("logsf")
    _ppf, _isf = _pointwise("ppf"), _pointwise("isf")

    def __reduce__(self) -> tuple[Any, ...]:
        return public_call("scipy_family", self._shapes.distribution)

    def _shape_info(self) -> list[_ShapeInfo]:
        return list(map(self._shapes.info, self._shapes.symbols, self._shapes.names))

    def _argcheck(self, /, *shapes: Array, **named: Array) -> Array:
        values = [np.asarray(shape, float) for shape in self._list(shapes, named)]
        with np.errstate(all="ignore"):
            return np.vectorize(self._shapes.allowed, otypes=[bool])(*values)

    def _get_support(self, /, *shapes: Array, **named: Array) -> tuple[Any, Any]:
        law = self._shapes.distribution
        if (law.support_start, law.support_end) == (0, sp.oo):
            return 0, math.inf
        values = [np.asarray(shape, float) for shape in self._list(shapes, named)]
        with np.errstate(all="ignore"):
            start, end = (
                np.asarray(np.vectorize(f, otypes=[float])(*values), float)[()]
                for f in self._shapes.ends
            )
        return 0 if law.support_start == 0 else start, end

    def _logpxf(self, x: Array, /, *shapes: float) -> Array:
        """The likelihood that `scipy.stats.fit` maximises. SciPy penalises what is not finite."""
        counts, places = np.unique(x, return_inverse=True)
        try:
            logs = self._shapes.quick(*shapes).logpmf(counts.astype(np.int64))
        except SymcountError:
            return np.full(len(x), np.nan)
        return np.where(np.floor(counts) == counts, logs, -np.inf)[places]

    def _rvs(self, /, *shapes: Array, size: Any, random_state: Any, **named: Array) -> Array:
        values = self._list(shapes, named)
        shape = np.broadcast_shapes(as_shape(size), *map(np.shape, values))
        with room_for(math.prod(shape), arrays=3):  # SciPy makes a copy too
            draws = np.zeros(shape, np.int64)
            for law, chosen in self._groups(shape, values, strict=True):
                draws[chosen] = law.rvs(int(chosen.sum()), random_state)
        return draws

    def _stats(self, /, *shapes: Array, moments: str = "mv", **named: Array) -> tuple[Any, ...]:
        values = self._list(shapes, named)
        return tuple(
            self._each(lambda law, _, m=m: law.stats(m), 0, values) if m in moments else None
            for m in "mvsk"
        )

    def _munp(self, order: Any, /, *shapes: Array, **named: Array) -> Array:
        return self._each(lambda law, _: law.moment(int(order)), 0, self._list(shapes, named))

    def _entropy(self, /, *shapes: Array, **named: Array) -> Array:
        return self._each(lambda law, _: law.entropy(), 0, self._list(shapes, named))

    def _list(self, shapes: tuple[Array, ...], named: dict[str, Array]) -> list[Array]:
        """SciPy's older classes pass shapes by position, and `make_distribution` by name."""
        return [*shapes, *(named[name] for name in self._shapes.names[len(shapes) :])]

    def _each(self, function: Callable[..., Any], x: Any, values: list[Array]) -> Array:
        x = np.broadcast_arrays(x, *values)[0]
        results = np.full(x.shape, np.nan)
        for law, chosen in self._groups(x.shape, values):
            results[chosen] = function(law, x[chosen])
        return results[()]

    def _groups(
        self, shape: tuple[int, ...], values: list[Array], strict: bool = False
    ) -> Iterator[tuple[Any, Array]]:
        """Each distinct distribution, and where it applies. Invalid ones are left out."""
        columns = np.array(np.broadcast_arrays(0.0, *values), float)
        points, groups = np.unique(columns.reshape(len(columns), -1), axis=1, return_inverse=True)
        groups = np.broadcast_to(groups.reshape(columns.shape[1:]), shape)
        for group, point in enumerate(points[1:].T.tolist()):
            try:
                yield self._shapes.frozen(*point), groups == group
            except DomainError:
                if strict:
                    raise

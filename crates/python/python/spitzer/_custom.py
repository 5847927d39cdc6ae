"""A model of your own, given by its exponent as a function of NumPy arrays."""

import functools
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._models import Model, OwnTerm

_Strip: TypeAlias = tuple[float, float]
# The exponent is tried here when the model is built: at 0, at -i, and at a pair of points that mirror each other.
_PROBES = np.array([0, -1j, 1.3 - 0.4j, -1.3 - 0.4j])
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class CustomModel(Model):
    """A Lévy model of your own. It is priced, added and calibrated as the built-in ones are.

    Attributes:
        exponent: Called as `exponent(xi, **values)` with a complex array, it gives ψ₀ at each point, where
            E exp(iξX) = exp(ψ₀(ξ)) over a year. Leave out the drift. It must keep its digits near 0, and stay on one
            branch within the cone out to |ξ| = 1e30. It may be called from any thread, and what it raises is raised by
            the call that asked for the price.
        strip: The lowest and highest `a` for which E exp(aX) is finite, or a function of the values that gives them.
            It may raise `ValueError` for values outside the model's domain, which a calibration then avoids.
        values: The parameters by name. Each gets a Greek, and `calibrate` starts from them.
        bounds: For `calibrate`, the lowest and highest value of any of them. By default each keeps its sign, and stays
            within a factor of 1,000.
        cone: How far, in radians, a ray may turn from the real axis with ψ₀ analytic and bounded above along it.
        name: What reports call it.

    >>> def laplace_jumps(xi, sigma, intensity, rate):
    ...     return -(xi**2) * (sigma**2 / 2 + intensity / (rate**2 + xi**2))
    >>> values = {"sigma": 0.1, "intensity": 3, "rate": 12}
    >>> model = CustomModel(laplace_jumps, lambda rate, **_: (-rate, rate), values)
    >>> terms = {"spot": 100, "rate": 0.05, "side": "put", "strike": 100, "maturity": 1}
    >>> kou = "kou(sigma=0.1, intensity=3, p_up=0.5, eta_up=12, eta_down=12)"
    >>> round(price("european", model=model, **terms).price - price("european", model=kou, **terms).price, 9) == 0
    True
    """

    name: str = field(default="custom", kw_only=True)  # type: ignore[misc]
    exponent: Callable[..., Any]
    strip: _Strip | Callable[..., _Strip]
    values: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict, kw_only=True)
    cone: float = field(default=math.pi / 4, kw_only=True)

    def __post_init__(self) -> None:
        if not callable(self.exponent):
            raise TypeError(f"exponent is a {type(self.exponent).__name__}, but must be a function of an array")
        if not str(self.name).isidentifier() or _native.is_built_in(self.name):
            raise ValueError(f"name is '{self.name}', but must be one word that is no built-in model's")
        for name, value in self.values.items():
            if not isinstance(value, numbers.Real) or isinstance(value, bool) or not math.isfinite(value):
                raise ValueError(f"model parameter {name} is {value!r}, but must be a finite number")
        for name in self.bounds.keys() - self.values.keys():
            raise ValueError(f"bounds has '{name}', but the parameters are {', '.join(self.values) or 'none'}")
        values = {name: float(value) for name, value in self.values.items()}
        bounds = {name: (float(low), float(high)) for name, (low, high) in self.bounds.items()}
        strip = self.strip if callable(self.strip) else tuple(self.strip)
        vars(self).update(values=values, bounds=bounds, strip=strip)
        vars(self)["_text"] = _native.read_model({"model": self})[0]

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters by name, in order."""
        return dict(self.values)

    def _with_values(self, values: Iterable[float]) -> "CustomModel":
        return replace(self, values=dict(zip(self.values, values, strict=True)))

    def _bounds(self) -> list[tuple[float, float] | None]:
        return [self.bounds.get(name) for name in self.values]

    def _terms(self) -> list[OwnTerm]:
        return [(_Callee(self), self.name, list(self.values.items()))]

    @property
    def _own_pieces(self) -> list[tuple[float | None, list[OwnTerm]]]:
        return [(None, self._terms())]

    def _identity(self) -> tuple[Any, ...]:
        return self.exponent, self.strip, tuple(self.values.items()), self.cone, self.name

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, CustomModel) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        keywords: dict[str, Any] = {"bounds": self.bounds, "cone": self.cone, "name": self.name}
        return functools.partial(CustomModel, **keywords), (self.exponent, self.strip, self.values)


class _Callee:
    """A model's functions at any values, as the compiled module calls them."""

    def __init__(self, model: CustomModel) -> None:
        self._model = model

    def _named(self, values: Sequence[float]) -> dict[str, float]:
        return dict(zip(self._model.values, values, strict=True))

    def domain(self, values: Sequence[float]) -> tuple[float, float, float]:
        """Give the strip's ends and the cone, or raise `ValueError` if the values make no model."""
        strip = self._model.strip
        low, high = strip(**self._named(values)) if callable(strip) else strip
        if low < 0 and high > 1:
            _, growth, right, left = self.exponents(values, _PROBES.copy())
            if not abs(right - left.conjugate()) + abs(growth.imag) <= _ROUNDING * (1 + abs(right) + abs(growth)):
                raise ValueError(
                    "its exponent must be finite, real at -i and conjugate at -conj(xi), as that of a real process is; "
                    "it takes xi, not i*xi"
                )
        return float(low), float(high), float(self._model.cone)

    def exponents(self, values: Sequence[float], xi: NDArray[np.complex128]) -> NDArray[np.complex128]:
        """Give the exponent at each point."""
        shape = xi.shape
        # Contours are tried far out, where an overflow only tells the engine to take another.
        with np.errstate(all="ignore"):
            found = np.array(self._model.exponent(xi, **self._named(values)), dtype=np.complex128)
        if found.shape != shape:
            raise TypeError(f"exponent gave an array of shape {found.shape}, but must keep its argument's, {shape}")
        return found

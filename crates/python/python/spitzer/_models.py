"""The Lévy models."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

from . import _cells, _native

_BY_NAME: dict[str, Any] = {}


@dataclass(frozen=True)
class Model:
    """A Lévy model: immutable, hashable, and checked when it is built.

    `str(model)` is the text that the command takes, and `Model.parse` reads it back.
    `dataclasses.replace(model, sigma=0.3)` gives a changed copy.
    """

    name: ClassVar[str]
    """The name in the model's text."""

    def __init_subclass__(cls) -> None:
        _BY_NAME.setdefault(cls.name, cls)

    def __post_init__(self) -> None:
        if type(self) is Model:
            raise TypeError("build one of Model's subclasses, such as Gaussian, or call Model.parse")
        given = {f"model.{name}": value for name, value in self.parameters.items()}
        cells = _cells.scalars(given, "give price a list of models")
        text, _, values = _native.read_model({"model": self.name, **cells})
        vars(self).update(zip(self.parameters, values, strict=True), _text=text)

    @staticmethod
    def parse(text: str) -> "Model":
        """Read a model's text.

        >>> Model.parse("black_scholes(sigma=20%)")
        Gaussian(sigma=0.2)
        """
        _, name, values = _native.read_model({"model": str(text)})
        model: Model = _BY_NAME[name](*values)
        return model

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters by name, in order."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __str__(self) -> str:
        text: str = vars(self)["_text"]
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self.parameters.values())


@dataclass(frozen=True)
class Gaussian(Model):
    """Black and Scholes's model, with volatility `sigma`."""

    name = "gaussian"
    sigma: float


@dataclass(frozen=True)
class Merton(Model):
    """A diffusion with `intensity` jumps a year, whose logarithms are normal with `jump_mean` and `jump_std`."""

    name = "merton"
    sigma: float
    intensity: float
    jump_mean: float
    jump_std: float


@dataclass(frozen=True)
class Kou(Model):
    """A diffusion with `intensity` exponential jumps a year, of which a share `p_up` go up.

    `eta_up`, which is above 1, and `eta_down` are the rates of the jumps' sizes. `sigma` may be 0.
    """

    name = "kou"
    sigma: float
    intensity: float
    p_up: float
    eta_up: float
    eta_down: float


@dataclass(frozen=True)
class VarianceGamma(Model):
    """A Brownian motion with volatility `sigma` and drift `theta`, on a gamma clock whose variance is `nu` a year."""

    name = "vg"
    sigma: float
    theta: float
    nu: float


@dataclass(frozen=True)
class NIG(Model):
    """The normal inverse Gaussian model: `alpha` sets the tails, `beta` the skew and `delta` the scale."""

    name = "nig"
    alpha: float
    beta: float
    delta: float


@dataclass(frozen=True)
class CGMY(Model):
    """Jumps of activity `c` and fineness `y`, from 0 to under 2, whose tails fall at `g` below and `m` > 1 above."""

    name = "cgmy"
    c: float
    g: float
    m: float
    y: float

"""The Lévy models."""

import itertools
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, make_dataclass
from typing import Any, ClassVar, TypeAlias

from . import _cells, _native

# A term as the compiled module takes it: a text, or the functions of a user's model with its name and parameters.
OwnTerm: TypeAlias = str | tuple[object, str, list[tuple[str, float]]]

_BY_NAME: dict[str, Any] = {}


@dataclass(frozen=True)
class Model:
    """A Lévy model: immutable, hashable, and checked when it is built.

    `str(model)` is the text that the command takes, and `Model.parse` reads it back.
    `dataclasses.replace(model, sigma=0.3)` gives a changed copy, and `+` the sum of independent models.
    """

    name: ClassVar[str]
    """The name in the model's text."""

    def __init_subclass__(cls) -> None:
        if isinstance(cls.name, str):
            _BY_NAME.setdefault(cls.name, cls)

    def __post_init__(self) -> None:
        if type(self) is Model:
            raise TypeError("build one of Model's subclasses, such as Gaussian, or call Model.parse")
        given = {f"model.{name}": value for name, value in self.parameters.items()}
        cells = _cells.scalars(given, "give price a list of models")
        text, parameters, _ = _native.read_model({"model": self.name, **cells})
        vars(self).update(parameters, _text=text)

    @staticmethod
    def parse(text: str) -> "Model":
        """Read a model's text.

        >>> Model.parse("black_scholes(sigma=20%)")
        Gaussian(sigma=0.2)
        """
        _, _, read = _native.read_model({"model": str(text)})
        terms = [_class_of(name, parameters)(*(value for _, value in parameters)) for name, parameters in read]
        model: Model = terms[0] if len(terms) == 1 else Sum(tuple(terms))
        return model

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters by name, in order."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __add__(self, other: "Model") -> "Sum":
        return Sum((self, other)) if isinstance(other, Model) else NotImplemented

    def __str__(self) -> str:
        text: str = vars(self)["_text"]
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self.parameters.values())

    def _with_values(self, values: Iterable[float]) -> "Model":
        return type(self)(*values)

    def _bounds(self) -> list[tuple[float, float] | None]:
        """Give each parameter's bounds, for a calibration that starts from this model."""
        return [None] * len(self.parameters)

    def _terms(self) -> list[OwnTerm]:
        return [str(self)]

    @property
    def _own_pieces(self) -> list[tuple[float | None, list[OwnTerm]]] | None:
        """The model as the compiled module takes it, if it holds a Python function and so has no text."""
        return None


def _class_of(name: str, parameters: list[tuple[str, float]]) -> Any:
    """Give a built-in model's class. One that is not written out below is made from its parameters."""
    if name not in _BY_NAME:
        namespace = {"name": name, "__reduce__": lambda model: (Model.parse, (str(model),))}
        members = [(parameter, float) for parameter, _ in parameters]
        make_dataclass(name.title().replace("_", ""), members, bases=(Model,), namespace=namespace, frozen=True)
    return _BY_NAME[name]


@dataclass(frozen=True)
class Sum(Model):
    """The sum of independent models, which `+` makes.

    In `parameters` and in the Greeks, a name that several terms share takes each one's number.

    >>> (VarianceGamma(0.2, -0.1, 0.3) + Gaussian(0.1)).parameters
    {'sigma_1': 0.2, 'theta': -0.1, 'nu': 0.3, 'sigma_2': 0.1}
    """

    name = "sum"
    terms: tuple[Model, ...]

    def __post_init__(self) -> None:
        given = tuple(self.terms)
        if not given or not all(isinstance(term, Model) for term in given):
            raise TypeError("terms must be one Model or more")
        terms = tuple(part for term in given for part in (term.terms if isinstance(term, Sum) else [term]))
        vars(self).update(terms=terms, name="+".join(term.name for term in terms))
        text, parameters, _ = _native.read_model({"model": self if self._own_pieces else " + ".join(map(str, terms))})
        vars(self).update(_text=text, _parameters=parameters)

    @property
    def parameters(self) -> dict[str, float]:
        """The terms' parameters by name, in order."""
        return dict(vars(self)["_parameters"])

    def __reduce__(self) -> tuple[Any, ...]:
        return Sum, (self.terms,)

    def _with_values(self, values: Iterable[float]) -> "Sum":
        rest = iter(values)
        return Sum(tuple(term._with_values(itertools.islice(rest, len(term.parameters))) for term in self.terms))

    def _bounds(self) -> list[tuple[float, float] | None]:
        return [bounds for term in self.terms for bounds in term._bounds()]

    def _terms(self) -> list[OwnTerm]:
        return [part for term in self.terms for part in term._terms()]

    @property
    def _own_pieces(self) -> list[tuple[float | None, list[OwnTerm]]] | None:
        return [(None, self._terms())] if any(term._own_pieces for term in self.terms) else None


class OwnPieces:
    """A model that changes with time, of which some piece holds a Python function."""

    def __init__(self, pieces: Mapping[Any, Any]) -> None:
        self._own_pieces: list[tuple[float | None, list[OwnTerm]]] = []
        for end, piece in pieces.items():
            if not isinstance(end, numbers.Real):
                raise ValueError(f"model has the time '{end}', but with a CustomModel each must be a number of years")
            self._own_pieces.append((float(end), piece._terms() if isinstance(piece, Model) else [str(piece)]))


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


@dataclass(frozen=True)
class BilateralGamma(Model):
    """The difference of two gamma processes, each with a yearly shape `alpha` and a rate `lambda`; `lambda_up` > 1."""

    name = "bilateral_gamma"
    alpha_up: float
    lambda_up: float
    alpha_down: float
    lambda_down: float


@dataclass(frozen=True)
class TemperedStable(Model):
    """CGMY with its own activity and fineness for the jumps up and the jumps down. Either activity may be 0."""

    name = "tempered_stable"
    c_up: float
    m: float
    y_up: float
    c_down: float
    g: float
    y_down: float


@dataclass(frozen=True)
class Meixner(Model):
    """Jumps of scale `a`, skew `b` and activity `d`, with `b` between -π and π - `a`."""

    name = "meixner"
    a: float
    b: float
    d: float

"""Prices path-dependent options under Lévy models, to the accuracy that you ask for.

>>> import spitzer
>>> model = spitzer.Kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)
>>> put = spitzer.price("perpetual", model=model, spot=100, rate=0.05, side="put", strike=100, interval=1 / 12)
>>> round(put.price, 6), round(put.boundary, 4)
(12.985927, 75.0626)

`price` takes scalars or arrays, `price_book` a data frame and `price_file` a spreadsheet. `distribution` gives
the laws of the extremes and of first passage, `calibrate` fits a model to option quotes, and a `Market` stores it
with its curves. `compare` sets methods or markets side by side, and `schedule` lists a contract's dates.
"""

from ._book import Summary, price_book, price_file
from ._calibrate import Calibration, Fit, Surface, SurfaceFit, calibrate
from ._compare import Comparison, compare
from ._compare_markets import MarketComparison
from ._custom import CustomModel
from ._distribution import Distribution, distribution
from ._market import Market
from ._models import (
    CGMY,
    NIG,
    BilateralGamma,
    Gaussian,
    Kou,
    Meixner,
    Merton,
    Model,
    Sum,
    TemperedStable,
    VarianceGamma,
)
from ._native import VERSION as _VERSION
from ._price import price
from ._schedule import schedule
from ._valuation import Valuation
from ._warnings import InexactWarning, SpitzerWarning

__version__ = _VERSION

__all__ = [
    "CGMY",
    "NIG",
    "BilateralGamma",
    "Calibration",
    "Comparison",
    "CustomModel",
    "Distribution",
    "Fit",
    "Gaussian",
    "InexactWarning",
    "Kou",
    "Market",
    "MarketComparison",
    "Meixner",
    "Merton",
    "Model",
    "SpitzerWarning",
    "Sum",
    "Summary",
    "Surface",
    "SurfaceFit",
    "TemperedStable",
    "Valuation",
    "VarianceGamma",
    "calibrate",
    "compare",
    "distribution",
    "price",
    "price_book",
    "price_file",
    "schedule",
]

# A pickle names its class's module, so it must name the public one to outlive a change of layout.
for _name in __all__:
    globals()[_name].__module__ = __name__

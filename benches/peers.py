"""Times Spitzer beside its peers on PyPI, on the same contracts and to the same accuracy, in one run.

    pip install ./crates/python fourier-option-pricer QuantLib
    RAYON_NUM_THREADS=1 OMP_NUM_THREADS=1 python benches/peers.py [PATTERN]

Errors are measured from Spitzer at a far tighter tolerance, relative to the larger of spot and strike. A peer gets the
cheapest of its settings that reaches the accuracy, found by a search that is not timed. If none does within
`--patience`, it gets the most accurate one tried, and the row says so.
"""

import argparse
import math
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import foureng
import numpy as np
import QuantLib as ql
from foureng.pricers.arithmetic_asian import levy_arithmetic_asian_price
from foureng.pricers.cos_bermudan import cos_american_price, cos_bermudan_price
from foureng.pricers.hilbert_exotics import hilbert_barrier_price, hilbert_lookback_price
from foureng.products import AmericanOption, BermudanOption

import spitzer

SPOT, RATE, DIVIDEND, STRIKE, LOWER, DATES, SIGMA = 100.0, 0.05, 0.02, 110.0, 80.0, 252, 0.2
CALL = {"spot": SPOT, "rate": RATE, "dividend": DIVIDEND, "side": "call", "strike": STRIKE, "maturity": 1.0}
PUT = CALL | {"side": "put"}
DOWN_AND_OUT = {"lower": LOWER, "knock": "out"}
GAUSSIAN = spitzer.Gaussian(sigma=SIGMA)
FOURIER = "fourier-option-pricer"
COLUMNS = ["product", "model", "terms", "to", "peer", "its ms", "its error", "our ms", "our error", "Spitzer is"]

Pricer = Callable[[], float]


@dataclass(frozen=True)
class Entry:
    """A row of the table."""

    product: str
    model: Any
    terms: str
    fields: dict[str, Any]
    peer: str
    # From the cheapest up.
    settings: list[Pricer]
    accuracy: float = 1e-8
    # The tolerance of the price that errors are measured from.
    reference: float = 1e-12


def best_seconds(pricer: Callable[[], object], budget: float) -> float:
    """The fastest of the calls that fit in the budget, and of at least three."""
    times: list[float] = []
    spent = 0.0
    while len(times) < 3 or spent < budget:
        start = time.perf_counter()
        pricer()
        times.append(time.perf_counter() - start)
        spent += times[-1]
    return min(times)


def fourier_entries() -> Iterator[Entry]:
    """Feng and Linetsky's Hilbert transform for levels, and cosine series for exercise and means, date by date."""
    alpha, beta, delta = 15.0, -5.0, 0.5
    gamma = math.sqrt(alpha**2 - beta**2)
    nig = foureng.NigParams(math.sqrt(delta / gamma), 1 / (delta * gamma), beta * delta / gamma)
    forward = foureng.ForwardSpec(S0=SPOT, r=RATE, q=DIVIDEND, T=1.0)
    models = [
        (GAUSSIAN, ("bsm", forward, foureng.BsmParams(SIGMA))),
        (spitzer.Kou(0.1, 3, 0.3, 40, 12), ("kou", forward, foureng.KouParams(0.1, 3, 0.3, 40, 12))),
        (spitzer.NIG(alpha, beta, delta), ("nig", forward, nig)),
    ]
    grids = [{"N": 2**power, "h": 0.1 * 1.25**step} for power in range(8, 17) for step in range(15, -1, -1)]
    for product, terms, pricer in [
        ("barrier", DOWN_AND_OUT, partial(hilbert_barrier_price, barrier=LOWER, barrier_type="down_out")),
        ("lookback", {}, partial(hilbert_lookback_price, strike_type="fixed")),
    ]:
        for model, market in models:
            call = partial(pricer, *market, strike=STRIKE, maturity=1.0, cp=1, n_monitor=DATES)
            settings: list[Pricer] = [partial(call, **grid) for grid in grids]
            yield Entry(product, model, f"{DATES} dates", CALL | terms | {"dates": DATES}, FOURIER, settings)

    series = [(2**power, width) for power in range(6, 15) for width in (6.0, 8.0, 10.0, 12.0)]
    for model, market in models[1:]:
        for dates in (12, DATES):
            times = np.arange(1, dates + 1) / dates
            put = BermudanOption(strike=STRIKE, maturity=1.0, cp=-1, exercise_times=times)
            settings = [partial(cos_bermudan_price, *market, put, N=terms, L=width) for terms, width in series]
            yield Entry("bermudan", model, f"{dates} dates", PUT | {"dates": dates}, FOURIER, settings)

        # It extrapolates from Bermudans of 1, 2, 4 and 8 times the base, which cost dates times terms.
        american = partial(cos_american_price, *market, AmericanOption(strike=STRIKE, maturity=1.0, cp=-1), L=8.0)
        sizes = sorted(((2**base, 2**terms) for base in range(2, 9) for terms in range(8, 14)), key=math.prod)
        settings = [partial(american, base_dates=base, N=terms) for base, terms in sizes]
        yield Entry("american", model, "", PUT, FOURIER, settings, accuracy=1e-6, reference=1e-8)

        # Its mean leaves out today's price, as that on a schedule does.
        weeks = np.arange(1, 53) / 52
        asian = partial(levy_arithmetic_asian_price, *market, strike=STRIKE, monitoring_times=weeks)
        sizes = [(terms, times * terms) for terms in (64, 96, 128, 192, 256, 384, 512, 768, 1024) for times in (2, 4)]
        settings = [partial(asian, n_cos=m, n_quad=n, L=width) for m, n in sizes for width in (6.0, 8.0, 10.0)]
        yield Entry("asian", model, "52 dates", CALL | {"schedule": weeks}, FOURIER, settings)


def quantlib_entries() -> Iterator[Entry]:
    """Black-Scholes: closed forms, Andersen, Lake and Offengenden's fixed point, and finite differences."""
    today, days = ql.Date(4, 1, 2027), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today

    def process(dividend: float) -> Any:
        curves = [ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days)) for rate in (dividend, RATE)]
        volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), SIGMA, days))
        return ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(SPOT)), *curves, volatility)

    def value(build: Callable[..., Any], terms: tuple[Any, Any], engine: object) -> float:
        option = build(*terms)
        option.setPricingEngine(engine)
        return option.NPV()

    call = ql.PlainVanillaPayoff(ql.Option.Call, STRIKE), ql.EuropeanExercise(today + 365)
    barrier = partial(ql.BarrierOption, ql.Barrier.DownOut, LOWER, 0.0)
    lookback = partial(ql.ContinuousFixedLookbackOption, SPOT)
    always = {"dates": "continuous"}
    for product, terms, build, engine in [
        ("european", {}, ql.VanillaOption, ql.AnalyticEuropeanEngine),
        ("barrier", always | DOWN_AND_OUT, barrier, ql.AnalyticBarrierEngine),
        ("lookback", always, lookback, ql.AnalyticContinuousFixedLookbackEngine),
    ]:
        settings: list[Pricer] = [partial(value, build, call, engine(process(DIVIDEND)))]
        yield Entry(product, GAUSSIAN, terms.get("dates", ""), CALL | terms, "QuantLib, closed form", settings)

    put = ql.PlainVanillaPayoff(ql.Option.Put, STRIKE), ql.AmericanExercise(today, today + 365)
    american = partial(value, ql.VanillaOption, put)
    # Besides its three presets it takes any counts of quadrature points, iterations and nodes.
    counts = [(points, steps, nodes) for nodes in range(6, 33, 2) for points in (13, 25, 41) for steps in (3, 5, 8)]
    schemes = [ql.QdFpLegendreScheme(*sizes, 4 * sizes[0] + 1) for sizes in sorted(counts, key=math.prod)]
    schemes.append(ql.QdFpAmericanEngine.highPrecisionScheme())
    settings = [partial(american, ql.QdFpAmericanEngine(process(DIVIDEND), scheme)) for scheme in schemes]
    yield Entry("american", GAUSSIAN, "", PUT, "QuantLib, fixed point", settings)

    cash, paid = 2.0, 182
    grid = partial(ql.FdBlackScholesVanillaEngine, process(0.0), ql.DividendVector([today + paid], [cash]))
    sizes = sorted(((100 * 2**t, 100 * 2**x) for t in range(10) for x in range(7)), key=math.prod)
    settings = [partial(american, grid(steps, points)) for steps, points in sizes]
    fields = PUT | {"dividend": 0.0, "cash_dividends": {paid / 365: cash}}
    peer = "QuantLib, finite differences"
    yield Entry("american", GAUSSIAN, "a cash dividend", fields, peer, settings, accuracy=1e-6, reference=1e-8)


def cheapest(entry: Entry, exact: float, patience: float) -> tuple[Pricer, float]:
    """The peer's first setting that is accurate enough, or else the best one tried; and its error."""
    best = entry.settings[0], math.inf
    for pricer in entry.settings:
        start = time.perf_counter()
        error = abs(pricer() - exact) / STRIKE
        if error < best[1]:
            best = pricer, error
        if error <= entry.accuracy or time.perf_counter() - start > patience:
            break
    return best


def row(entry: Entry, budget: float, patience: float) -> str:
    """One line of the table."""
    ours = partial(spitzer.price, entry.product, model=entry.model, **entry.fields)
    exact = ours(tolerance=entry.reference).price
    ours = partial(ours, tolerance=entry.accuracy)
    theirs, their_error = cheapest(entry, exact, patience)
    own, other = best_seconds(ours, budget), best_seconds(theirs, budget)
    ratio = max(own, other) / min(own, other)
    verdict = f"{ratio:.{int(ratio < 10)}f} times {'faster' if other > own else 'slower'}"
    if their_error > entry.accuracy:
        verdict += "; the peer fell short"
    what = [entry.product, type(entry.model).__name__, entry.terms, f"{entry.accuracy:.0e}", entry.peer]
    figures = [f"{1e3 * other:.3f}", f"{their_error:.0e}", f"{1e3 * own:.3f}"]
    return "| " + " | ".join([*what, *figures, f"{abs(ours().price - exact) / STRIKE:.0e}", verdict]) + " |"


def main() -> None:
    """Prints the table, in Markdown."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pattern", nargs="?", default="", help="what a row's product, model, terms and peer must match")
    parser.add_argument("--seconds", type=float, default=0.5, help="how long each pricer is timed for")
    parser.add_argument("--patience", type=float, default=5.0, help="the seconds a price at which a search ends")
    options = parser.parse_args()
    print("| " + " | ".join(COLUMNS) + " |\n" + "|---" * len(COLUMNS) + "|")
    for entry in (*fourier_entries(), *quantlib_entries()):
        words = f"{entry.product} {type(entry.model).__name__} {entry.terms} {entry.peer}"
        if re.search(options.pattern, words, re.IGNORECASE):
            print(row(entry, options.seconds, options.patience), flush=True)


if __name__ == "__main__":
    main()

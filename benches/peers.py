"""Times Spitzer beside its peers on PyPI, on the same contracts and to the same accuracy, in one run.

    pip install ./crates/python fourier-option-pricer QuantLib
    RAYON_NUM_THREADS=1 python benches/peers.py

Errors are measured from Spitzer at 1e-12, relative to the larger of spot and strike. The Hilbert-transform
pricers get the cheapest grid that reaches the accuracy, found by a search that is not timed.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import foureng
import QuantLib as ql
from foureng.pricers.hilbert_exotics import hilbert_barrier_price, hilbert_lookback_price

import spitzer

ACCURACY = 1e-8
SPOT, RATE, DIVIDEND, STRIKE, LOWER, DATES, SIGMA = 100.0, 0.05, 0.02, 110.0, 80.0, 252, 0.2
CALL = {"spot": SPOT, "rate": RATE, "dividend": DIVIDEND, "side": "call", "strike": STRIKE, "maturity": 1.0}
TERMS: dict[str, dict[str, Any]] = {"european": {}, "barrier": {"lower": LOWER, "knock": "out"}, "lookback": {}}

Pricer = Callable[[], float]
# The product, Spitzer's model, the dates, the peer's name, and the peer's settings from the cheapest up.
Entry = tuple[str, Any, int | str | None, str, list[Pricer]]


def best_seconds(pricer: Callable[[], object]) -> float:
    """The fastest of the calls that fit in half a second, and of at least three."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.5:
        start = time.perf_counter()
        pricer()
        times.append(time.perf_counter() - start)
    return min(times)


def fourier_entries() -> Iterator[Entry]:
    """The fast Hilbert transform of Feng and Linetsky, date by date."""
    alpha, beta, delta = 15.0, -5.0, 0.5
    gamma = math.sqrt(alpha**2 - beta**2)
    nig = foureng.NigParams(math.sqrt(delta / gamma), 1 / (delta * gamma), beta * delta / gamma)
    models = [
        (spitzer.Gaussian(sigma=SIGMA), "bsm", foureng.BsmParams(SIGMA)),
        (spitzer.Kou(0.1, 3, 0.3, 40, 12), "kou", foureng.KouParams(0.1, 3, 0.3, 40, 12)),
        (spitzer.NIG(alpha, beta, delta), "nig", nig),
    ]
    forward = foureng.ForwardSpec(S0=SPOT, r=RATE, q=DIVIDEND, T=1.0)
    pricers = {
        "barrier": partial(hilbert_barrier_price, barrier=LOWER, barrier_type="down_out"),
        "lookback": partial(hilbert_lookback_price, strike_type="fixed"),
    }
    grids = [{"N": 2**power, "h": 0.1 * 1.25**step} for power in range(8, 17) for step in range(15, -1, -1)]
    for product, pricer in pricers.items():
        for model, name, parameters in models:
            call = partial(pricer, name, forward, parameters, strike=STRIKE, maturity=1.0, cp=1, n_monitor=DATES)
            yield product, model, DATES, "fourier-option-pricer", [partial(call, **grid) for grid in grids]


def quantlib_entries() -> Iterator[Entry]:
    """Black-Scholes closed forms."""
    today, days = ql.Date(4, 1, 2027), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    curves = [ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days)) for rate in (DIVIDEND, RATE)]
    volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), SIGMA, days))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(SPOT)), *curves, volatility)
    terms = ql.PlainVanillaPayoff(ql.Option.Call, STRIKE), ql.EuropeanExercise(today + 365)

    def value(build: Callable[..., Any], engine: object) -> float:
        option = build(*terms)
        option.setPricingEngine(engine)
        return option.NPV()

    barrier = partial(ql.BarrierOption, ql.Barrier.DownOut, LOWER, 0.0)
    lookback = partial(ql.ContinuousFixedLookbackOption, SPOT)
    for product, dates, build, engine in [
        ("european", None, ql.VanillaOption, ql.AnalyticEuropeanEngine),
        ("barrier", "continuous", barrier, ql.AnalyticBarrierEngine),
        ("lookback", "continuous", lookback, ql.AnalyticContinuousFixedLookbackEngine),
    ]:
        pricers: list[Pricer] = [partial(value, build, engine(process))]
        yield product, spitzer.Gaussian(sigma=SIGMA), dates, "QuantLib, closed form", pricers


def row(product: str, model: object, dates: int | str | None, peer: str, settings: list[Pricer]) -> str:
    """One line of the table."""
    ours = partial(spitzer.price, product, model=model, **CALL, **TERMS[product], **({"dates": dates} if dates else {}))
    exact = ours(tolerance=1e-12).price
    theirs = next((pricer for pricer in settings if abs(pricer() - exact) <= ACCURACY * STRIKE), settings[-1])
    errors = [abs(price - exact) / STRIKE for price in (ours(tolerance=ACCURACY).price, theirs())]
    own, other = best_seconds(partial(ours, tolerance=ACCURACY)), best_seconds(theirs)
    verdict = f"{other / own:.0f} times faster" if other > own else f"{own / other:.1f} times slower"
    cells = [product, type(model).__name__, dates or "", peer, f"{1e3 * other:.3f}", f"{errors[1]:.0e}"]
    return "| " + " | ".join(map(str, [*cells, f"{1e3 * own:.3f}", f"{errors[0]:.0e}", verdict])) + " |"


def main() -> None:
    """Prints the table, in Markdown."""
    print(
        "| product | model | dates | peer | its ms | its error | our ms | our error | Spitzer is |\n" + "|---" * 9 + "|"
    )
    for entry in (*fourier_entries(), *quantlib_entries()):
        print(row(*entry), flush=True)


if __name__ == "__main__":
    main()

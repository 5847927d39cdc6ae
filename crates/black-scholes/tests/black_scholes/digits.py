"""Writes digits.csv: random contracts, many of them extreme, priced to 100 digits with mpmath.

    python digits.py [ROWS [SEED]] > digits.csv

The formulas are the textbook ones, with no care for cancellation, and the Greeks are differences. Inputs are
decimals, so their rounding to binary counts against the stated errors too. For a wider check, write more rows and
run the crate's tests.
"""

import math
import random
import sys
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from mpmath import erfc, exp, inf, log, mp, mpf, ncdf, nstr, sqrt

mp.dps = 100
# The step of the differences, and what keeps a formula off a removable singularity.
STEP, NUDGE = mpf("1e-18"), mpf("1e-45")
FIELDS = ["product", "side", "spot", "rate", "dividend", "sigma", "maturity", "strike"]
FIELDS += ["lower", "upper", "extra", "change"]
PRODUCTS = ["european", "digital", "out", "in", "hit", "expiry", "no-touch", "lookback", "asian", "listed", "perpetual"]
# After `change`, the rate and volatility are higher by these.
LATER_RATE, LATER_SIGMA = "0.03125", "0.125"

Number = Any
Terms = dict[str, Any]


def integral(t: Terms, until: Number, of: Callable[[Number, Number], Number]) -> Number:
    """The integral over time of a function of the rate and the volatility."""
    first = min(until, t["change"] or inf)
    later = of(t["rate"] + mpf(LATER_RATE), t["sigma"] + mpf(LATER_SIGMA))
    return of(t["rate"], t["sigma"]) * first + later * (until - first)


def black(side: int, asset: Number, strike: Number, variance: Number) -> Number:
    """The option to exchange two lognormal payments, from today's price of each."""
    d = (log(asset / strike) + variance / 2) / sqrt(variance)
    return side * (asset * ncdf(side * d) - strike * ncdf(side * (d - sqrt(variance))))


def average(t: Terms, times: list[Number], fixings: list[Number]) -> Number:
    """An option on the geometric mean of the prices at the times and the fixings."""
    n, life = len(times) + len(fixings), t["maturity"]
    variances = [integral(t, time, lambda _, sigma: sigma**2) for time in times]
    logs = [log(t["spot"]) + integral(t, time, lambda r, sigma: r - t["dividend"] - sigma**2 / 2) for time in times]
    variance = sum(min(a, b) for a in variances for b in variances) / n**2
    discount = exp(-integral(t, life, lambda r, _: r))
    mean = discount * exp((sum(logs) + sum(map(log, fixings))) / n + variance / 2)
    if t["strike"]:
        return black(t["side"], mean, t["strike"] * discount, variance)
    spread = integral(t, life, lambda _, sigma: sigma**2) + variance - 2 * sum(variances) / n
    return black(t["side"], t["spot"] * exp(-t["dividend"] * life), mean, spread)


def rings(t: Terms) -> Iterator[Number]:
    """The multiples of twice the corridor's width that matter."""
    yield mpf(0)
    if t["lower"] and t["upper"]:
        width = log(t["upper"] / t["lower"])
        for k in range(1, 3 + int(6 * t["sigma"] * sqrt(t["maturity"]) / width)):
            yield from (2 * k * width, -2 * k * width)


def surviving(t: Terms, units: int, cash: Number, start: Number, end: Number) -> Number:
    """Units of the asset and cash, paid on the paths that end between two prices and never hit a level."""
    spot, life, variance = t["spot"], t["maturity"], t["sigma"] ** 2
    drift, deviation = t["rate"] - t["dividend"] - variance / 2, sqrt(variance * life)
    start, end = max(start, t["lower"] or 0), min(end, t["upper"] or inf)

    def image(c: Number, power: int) -> Number:
        mean = c + drift * life
        a, b = ((log(price / spot) - mean) / deviation - power * deviation for price in (start, end))
        mass = ncdf(-a) - ncdf(-b) if a > 0 else ncdf(b) - ncdf(a)
        return mass * spot**power * exp(drift * c / variance + power * (mean + deviation**2 / 2) - t["rate"] * life)

    mirror = 2 * log((t["lower"] or t["upper"]) / spot)
    images = [(sign, ring + offset) for ring in rings(t) for sign, offset in ((1, 0), (-1, mirror))]
    return sum(sign * (units * image(c, 1) + cash * image(c, 0)) for sign, c in images) if start < end else mpf(0)


def at_hit(t: Terms) -> Number:
    """A unit paid at the first hit. A negative rate can make the root imaginary."""
    variance, life = t["sigma"] ** 2, t["maturity"]
    drift = t["rate"] - t["dividend"] - variance / 2
    root, total = sqrt(drift**2 + 2 * t["rate"] * variance), mpf(0)
    for b in (log(level / t["spot"]) for level in (t["lower"], t["upper"]) if level):
        for d in (abs(b) + ring for ring in rings(t)):
            for signed in (root, -root):
                tail = erfc((abs(d) + signed * life) / sqrt(2 * variance * life)) / 2
                total += (1 if d > 0 else -1) * exp((drift * b + signed * abs(d)) / variance) * tail
    return total.real


def lookback(t: Terms) -> Number:
    """Conze and Viswanathan's formulas."""
    spot, life, deviation = t["spot"], t["maturity"], t["sigma"] * sqrt(t["maturity"])
    side = t["side"] if t["strike"] else -t["side"]
    extremum, discount, delivery = t["extra"] or spot, exp(-t["rate"] * life), spot * exp(-t["dividend"] * life)
    level = side * max(side * extremum, side * (t["strike"] or extremum))
    beta = 2 * (t["rate"] - t["dividend"]) / t["sigma"] ** 2 + NUDGE
    d = log(spot / level) / deviation + (beta + 1) * deviation / 2
    far = exp(beta * deviation**2 / 2) * ncdf(side * d)
    extra = side * spot * discount * (far - (spot / level) ** -beta * ncdf(side * (d - beta * deviation))) / beta
    certain = side * (level * discount - (t["strike"] * discount if t["strike"] else delivery))
    return black(side, delivery, level * discount, deviation**2) + extra + certain


def perpetual(t: Terms) -> Number:
    """The payoff between the boundaries, and a power of the spot beyond each."""
    variance, side, strike = t["sigma"] ** 2, t["side"], t["strike"]
    drift = t["rate"] - t["dividend"] - variance / 2
    root = sqrt(drift**2 + 2 * t["rate"] * variance)
    for direction in (1, -1):
        power = (direction * root - drift) / variance
        boundary = strike * power / (power - 1 + NUDGE)
        if side * (boundary - strike) > 0 and boundary > 0 and direction * (boundary - t["spot"]) > 0:
            return side * (boundary - strike) * (t["spot"] / boundary) ** power
    return side * (t["spot"] - strike)


def price(t: Terms, passed: Number = 0) -> Number:
    """The price when `passed` years have gone by."""
    whole, product, side, strike = t["maturity"], t["product"], t["side"], t["strike"]
    t = t | {"maturity": whole - passed, "change": t["change"] and t["change"] - passed}
    life = t["maturity"]
    discount, variance = exp(-integral(t, life, lambda r, _: r)), integral(t, life, lambda _, sigma: sigma**2)
    delivery = t["spot"] * exp(-t["dividend"] * life)
    match product:
        case "european":
            return black(side, delivery, strike * discount, variance)
        case "digital":
            return discount * ncdf(side * (log(delivery / (strike * discount)) - variance / 2) / sqrt(variance))
        case "out" | "in":
            out = surviving(t, side, -side * strike, *((strike, inf) if side > 0 else (0, strike)))
            if product == "out":
                return out + t["extra"] * at_hit(t)
            return black(side, delivery, strike * discount, variance) - out + surviving(t, 0, t["extra"], 0, inf)
        case "hit":
            return at_hit(t)
        case "expiry":
            return discount - surviving(t, 0, 1, 0, inf)
        case "no-touch":
            return surviving(t, 0, 1, 0, inf)
        case "lookback":
            return lookback(t)
        case "asian":
            return average(t, [life * k / t["extra"] for k in range(int(t["extra"]) + 1)], [])
        case "listed":
            return average(t, [mpf(0), *(whole * k / 8 - passed for k in (1, 2, 7))], [t["extra"], 2 * t["extra"]])
    return perpetual(t)


def with_greeks(t: Terms) -> list[Number]:
    """The price, delta, gamma, rho, theta, the derivative in the dividend, and vega."""

    def moved(field: str, by: Number) -> Number:
        return price(t, by) if field == "time" else price(t | {field: t[field] + by})

    def slope(field: str) -> Number:
        return (moved(field, STEP) - moved(field, -STEP)) / (2 * STEP)

    step = STEP * t["spot"]
    values = [moved("spot", k * step) for k in (-1, 0, 1)]
    below, above = ((b - a) / step for a, b in pairwise(values))
    others = map(slope, ("rate", "time", "dividend", "sigma"))
    return [values[1], (above + below) / 2, (above - below) / step, *others]


def draw(rng: random.Random, product: str) -> dict[str, Any]:
    """A contract's fields, of which 0 means none. Half are in ordinary markets."""

    def spread(least: float, most: float) -> float:
        return least * (most / least) ** rng.random()

    if rng.random() < 0.5:
        spot, sigma, life, size = 100.0, spread(0.05, 0.8), spread(0.02, 10), 0.1
    else:
        spot, sigma, life, size = spread(1e-30, 1e30), spread(1e-4, 4), spread(1e-5, 100), spread(1e-4, 0.5)
    rate, side = rng.uniform(-0.5, 1) * size, rng.choice([1, -1])
    dividend = rng.choice([0, rate, rate * (1 + spread(1e-9, 0.1)), rng.uniform(-1, 1) * size, rate - sigma**2 / 2])
    dividend = max(dividend, -0.5)
    reach = min(sigma * math.sqrt(life) + rng.choice([0, abs(rate - dividend) * life]), 10)

    def away(direction: float, least: float = 1e-3) -> float:
        return spot * math.exp(direction * reach * spread(least, 3))

    strike, extra, change = away(rng.choice([1, -1])), 0.0, 0.0
    lower, upper = rng.choice([(away(-1), 0), (0, away(1)), (away(-1), away(1, 0.1))])
    if product in ("european", "digital", "asian", "listed"):
        change = rng.choice([0, life * rng.random()])
    if product in ("lookback", "asian", "listed"):
        strike = rng.choice([0, strike])
    if product in ("in", "out", "listed"):
        extra = spot * rng.uniform(0.1, 1)
    elif product == "lookback":
        extra = rng.choice([0, away(side if strike else -side)])
    elif product == "asian":
        extra = rng.randint(1, 12)
    elif product == "perpetual":
        cost = rng.uniform(-0.3, 1) * size
        other = dividend if cost > 0 else cost - sigma**2 / 2 - sigma * math.sqrt(-2 * cost) * (1 + spread(1e-4, 3))
        rate, dividend = (cost, other)[::-side]
        strike = spot * math.exp(-side * rng.uniform(-0.3, 3))
    numbers = [spot, rate, dividend, sigma, life, strike, lower, upper, extra, change]
    return dict(zip(FIELDS, [product, side, *(f"{number:.12g}" for number in numbers)], strict=True))


def main() -> None:
    """Prints the table."""
    rows, seed = (int(text) for text in [*sys.argv[1:], *["165", "1"][len(sys.argv) - 1 :]])
    rng = random.Random(seed)
    print(",".join([*FIELDS, "price", "delta", "gamma", "rho", "theta", "d_dividend", "vega"]))
    for index in range(rows):
        fields = draw(rng, PRODUCTS[index % len(PRODUCTS)])
        terms = fields | {name: mpf(fields[name]) for name in FIELDS[2:]}
        print(",".join([*map(str, fields.values()), *(nstr(value, 18) for value in with_greeks(terms))]))


if __name__ == "__main__":
    main()

"""A generated option chain, and a book of running trades on the same index, for desk.py."""

import csv
import math
import random
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import count, takewhile
from pathlib import Path
from statistics import NormalDist

TODAY = date(2027, 3, 10)
SPOT, DIVIDEND, VOLATILITY, TICK = 5000.0, 0.015, 0.16, 0.05
MONTHS = {"monthly": 1, "quarterly": 3}
COLUMNS = [
    *("id", "product", "side", "strike", "start", "expiry", "schedule", "watch", "alpha", "average", "lower"),
    *("upper", "knock", "pay", "rebate", "cash", "coupon", "coupon_level", "memory", "hit", "extremum", "fixings"),
]

Trade = dict[str, object]


def total_variance(log_strike: float, years: float) -> float:
    """Gatheral and Jacquier's SSVI surface, with the skew of an equity index. No one Lévy model fits it."""
    at_the_money, correlation = VOLATILITY**2 * years, -0.75
    scaled = 1.1 * log_strike / math.sqrt(at_the_money)
    return at_the_money / 2 * (1 + correlation * scaled + math.hypot(scaled + correlation, (1 - correlation**2) ** 0.5))


def write_chain(path: Path, quotes: int) -> None:
    """About so many quotes: a call and a put at each strike, on expiries from a week to three years."""
    expiries = max(4, round(math.sqrt(quotes / 5)))
    strikes, normal = max(10, quotes // (2 * expiries)), NormalDist().cdf
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["today", "spot", "expiry", "strike", "side", "bid", "ask"])
        for index in range(expiries):
            days = round(7 * 156 ** (index / (expiries - 1))) + index
            years = days / 365
            discount = math.exp(-(0.038 + 0.007 * math.exp(-years)) * years)
            forward = SPOT * math.exp(-DIVIDEND * years) / discount
            for step in range(strikes):
                deviations = -3 + 4.5 * step / (strikes - 1)
                strike = round(forward * math.exp(deviations * VOLATILITY * math.sqrt(years)))
                deviation = math.sqrt(total_variance(math.log(strike / forward), years))
                d = math.log(forward / strike) / deviation + deviation / 2
                for side, sign in (("call", 1), ("put", -1)):
                    price = sign * discount * (forward * normal(sign * d) - strike * normal(sign * (d - deviation)))
                    bid = TICK * math.floor(0.997 * price / TICK)
                    ask = TICK * math.ceil(1.003 * price / TICK)
                    writer.writerow([TODAY, SPOT, TODAY + timedelta(days), strike, side, f"{bid:.2f}", f"{ask:.2f}"])


def on_weekday(day: date) -> date:
    """The day, or the Monday after a weekend."""
    return day + timedelta(7 - day.weekday()) if day.weekday() > 4 else day


def past_dates(start: date, rule: str) -> list[date]:
    """The dates of a schedule on weekdays that are before today. A start is never after the 28th."""

    def after(periods: int) -> date:
        if rule not in MONTHS:
            return start + timedelta(periods * (7 if rule == "weekly" else 1))
        years, month = divmod(start.month - 1 + periods * MONTHS[rule], 12)
        return start.replace(start.year + years, month + 1)

    return sorted(set(takewhile(lambda day: day < TODAY, (on_weekday(after(periods)) for periods in count(1)))))


class Desk:
    """Trades that were struck in the last year, near the price of their day, on one path of the index."""

    def __init__(self, seed: int) -> None:
        """Draws the path, backward from today."""
        self.rng, self.closes = random.Random(seed), {TODAY: SPOT}
        for day in (TODAY - timedelta(back) for back in range(1, 400)):
            move = self.rng.gauss(0, VOLATILITY / math.sqrt(365))
            self.closes[day] = round(self.closes[day + timedelta(1)] * math.exp(move), 2)

    def trades(self) -> Iterator[Trade]:
        """Each of the ten products with an expiry, in turn and without end."""
        makers: list[Callable[[], Trade]] = [
            lambda: self.vanilla("european"),
            lambda: self.vanilla("digital") | {"cash": 100},
            lambda: self.vanilla("american"),
            lambda: self.scheduled("bermudan", ["weekly", "monthly", "quarterly"])[0],
            self.barrier,
            self.touch,
            self.lookback,
            self.asian,
            self.quantile,
            self.autocall,
        ]
        for index in count():
            yield {"id": index} | makers[index % len(makers)]()

    def vanilla(self, product: str, most_days: int = 365) -> Trade:
        """A call or put with from three weeks to `most_days` left."""
        expiry = on_weekday(TODAY + timedelta(self.rng.randint(21, most_days)))
        side, strike = self.rng.choice(["call", "put"]), round(SPOT * self.rng.uniform(0.9, 1.1))
        return {"product": product, "side": side, "strike": strike, "expiry": expiry}

    def scheduled(self, product: str, rules: list[str], most_days: int = 365) -> tuple[Trade, list[float]]:
        """The same on a schedule that has begun, and the prices that it has seen."""
        start = TODAY - timedelta(self.rng.randint(5, 360))
        start, rule = start.replace(day=min(start.day, 28)), self.rng.choice(rules)
        strike = round(self.closes[start] * self.rng.uniform(0.95, 1.05))
        trade = self.vanilla(product, most_days) | {"strike": strike, "start": start, "schedule": rule}
        return trade, [self.closes[day] for day in past_dates(start, rule)]

    def levels(self, seen: list[float]) -> Trade:
        """One level or two, which have not been hit."""
        lower = {"lower": round(min([SPOT, *seen]) * self.rng.uniform(0.8, 0.98))}
        upper = {"upper": round(max([SPOT, *seen]) * self.rng.uniform(1.02, 1.2))}
        return {"knock": self.rng.choice(["in", "out"])} | self.rng.choice([lower, lower, upper, upper, lower | upper])

    def barrier(self) -> Trade:
        """A barrier option, with a rebate at times."""
        trade, seen = self.scheduled("barrier", ["daily", "daily", "weekly", "monthly"])
        return trade | self.levels(seen) | {"rebate": self.rng.choice([0, 0, 25])}

    def touch(self) -> Trade:
        """A one-touch or no-touch."""
        trade, seen = self.scheduled("touch", ["daily", "weekly"])
        levels = self.levels(seen)
        pay = "hit" if levels["knock"] == "in" else "expiry"
        return trade | levels | {"side": "", "strike": "", "pay": pay, "cash": 100}

    def lookback(self) -> Trade:
        """A lookback, fixed or floating."""
        trade, seen = self.scheduled("lookback", ["daily", "weekly", "monthly"])
        return trade | {"strike": self.rng.choice([trade["strike"], "floating"]), "fixings": spaced(seen)}

    def asian(self) -> Trade:
        """An Asian, mostly arithmetic."""
        trade, seen = self.scheduled("asian", ["daily", "weekly", "monthly"])
        return trade | {"average": self.rng.choice(3 * ["arithmetic"] + ["geometric"]), "fixings": spaced(seen)}

    def quantile(self) -> Trade:
        """A quantile option."""
        trade, seen = self.scheduled("quantile", ["daily", "weekly", "monthly"])
        return trade | {"alpha": self.rng.choice([0.25, 0.5, 0.75]), "fixings": spaced(seen)}

    def autocall(self) -> Trade:
        """A note with up to two years left, that has been neither called nor knocked in."""
        trade, seen = self.scheduled("autocall", ["quarterly"], most_days=730)
        strike = math.ceil(max([SPOT, *seen]) * self.rng.uniform(1.01, 1.05))
        terms = {"side": "", "strike": strike, "upper": strike, "lower": round(0.6 * strike), "cash": 100, "coupon": 2}
        memory = {"coupon_level": round(0.9 * strike), "memory": "yes", "fixings": spaced(seen)}
        return trade | terms | self.rng.choice([{}, memory]) | self.rng.choice([{}, {"watch": "daily"}])


def spaced(prices: list[float]) -> str:
    """A list, as a cell."""
    return " ".join(map(str, prices))


def write_book(path: Path, trades: int, seed: int) -> None:
    """So many trades. A longer book starts with a shorter one."""
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(trade for _, trade in zip(range(trades), Desk(seed).trades(), strict=False))

"""Schedules, curves and fixings as Python's own objects, and what a price says besides its number."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest

import spitzer

TODAY = datetime.date(2027, 1, 4)
DAYS = pd.to_datetime(["2026-11-30", "2026-12-30", "2027-03-18", "2028-01-04"])
ASIAN = {"model": "gaussian(sigma=0.2)", "spot": 100, "rate": 0.05, "today": TODAY, "side": "call", "strike": 100}
ASIAN |= {"average": "geometric"}
AS_TEXT = {"schedule": "2026-11-30 2026-12-30 0.2 1", "fixings": "98 104.5"}


@pytest.mark.parametrize(
    "lists",
    [
        {"schedule": DAYS, "fixings": np.array([98, 104.5])},
        {"schedule": DAYS.to_numpy(), "fixings": (98, "104.5")},
        {"schedule": pd.Series(DAYS), "fixings": pd.Series([98, 104.5], DAYS[:2])},
        {"schedule": [*DAYS[:2].date, datetime.timedelta(73), 1], "fixings": {DAYS[1]: 104.5, DAYS[0]: 98}},
        {"schedule": iter(DAYS), "fixings": (price for price in (98, 104.5))},
    ],
)
def test_a_list_is_one_value_whatever_holds_it(lists):
    assert spitzer.price("asian", **ASIAN, **lists) == spitzer.price("asian", **ASIAN, **AS_TEXT)


def test_released_fields_broadcast_beside_lists_and_take_curves_as_dicts(call):
    strikes = spitzer.price("asian", **ASIAN | {"strike": [90, 100]}, schedule=DAYS, fixings=[98, 104.5])
    assert strikes.price[1] == pytest.approx(spitzer.price("asian", **ASIAN, **AS_TEXT).price, abs=1e-8)

    curve = {0.5: 0.01, datetime.date(2028, 1, 4): "4%"}
    pieces = {0.5: spitzer.Gaussian(0.3), 1: "gaussian(sigma=0.1)"}
    found = spitzer.price("european", **call | {"rate": [curve, 0.04], "model": pieces}, today=TODAY)
    flat = spitzer.price("european", **call | {"rate": 0.04, "model": spitzer.Gaussian(0.05**0.5)})
    assert found.price == pytest.approx([flat.price] * 2, abs=1e-8)
    assert spitzer.price("european", **call | {"rate": pd.Series([0.01, 0.04], [0.5, 1])}).price.shape == (2,)


def test_cash_dividends_are_a_dict_a_series_or_pairs():
    paid = {datetime.date(2027, 3, 19): 1.2, datetime.date(2027, 6, 18): 1.25}
    forms = [paid, pd.Series(paid), list(paid.items())]
    assert {spitzer.Market(cash_dividends=form).cash_dividends for form in forms} == {"2027-03-19=1.2 2027-06-18=1.25"}
    assert spitzer.Market(cash_dividends=[]).cash_dividends is None


def test_windows_are_pairs_or_intervals():
    for windows in ([(0, 0.25), (1, 1.5)], np.array([[0, 0.25], [1, 1.5]]), pd.IntervalIndex.from_breaks([0, 0.25])):
        assert spitzer.schedule(windows)["window_end"][0] == 0.25


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fixings": [98, None]}, "item 2 of fixings is 'missing'"),
        ({"fixings": pd.Series([np.nan, 98])}, "item 1 of fixings is"),
        ({"fixings": [98]}, "the schedule has 2"),
        ({"average": ["geometric", "arithmetic"]}, "average is an array, but must be one value"),
    ],
)
def test_a_faulty_list_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        spitzer.price("asian", **ASIAN | AS_TEXT | change)


@pytest.mark.parametrize("table", [dict, pd.DataFrame])
def test_a_books_cells_may_hold_lists_and_curves(table):
    book = table({"schedule": [[0.5, 1], [1.125]], "fixings": [[], [101.125]], "rate": [{1: 0.05}, "0,05"]})
    priced = spitzer.price_book(book, product="asian", **ASIAN | {"rate": None})
    alone = [
        spitzer.price("asian", **ASIAN, schedule=[0.5, 1]).price,
        spitzer.price("asian", **ASIAN, schedule=[1.125], fixings=[101.125]).price,
    ]
    assert list(priced["price"]) == pytest.approx(alone, abs=1e-8)
    assert list(priced["schedule"]) == [[0.5, 1], [1.125]]


def test_only_the_greeks_that_are_named_are_given(call):
    every = spitzer.price("european", **call, greeks=True).greeks
    for names in (["delta", "d_sigma"], "delta,d_sigma"):
        assert spitzer.price("european", **call, greeks=names).greeks == {n: every[n] for n in ("delta", "d_sigma")}
    assert list(spitzer.price_book({"product": ["european"]}, **call, greeks=["gamma"]))[-2:] == ["message", "gamma"]


def test_an_american_has_its_exercise_ranges_and_their_figure(call, tmp_path):
    put = spitzer.price("american", **call | {"side": "put"}, plot=tmp_path / "put.svg")
    assert (put.exercise["time"][0], put.exercise["low"][0], put.exercise["high"][0]) == (0, 0, put.boundary)
    assert (tmp_path / "put.svg").read_text() == put.to_svg() == pickle.loads(pickle.dumps(put)).to_svg()
    assert spitzer.price("american", **call, dividend=0.08).exercise["high"][0] == np.inf
    assert spitzer.price("american", **call, details=False).exercise is None


def test_an_autocalls_chances_add_up_to_its_expected_life(call):
    terms = {"side": None, "maturity": None, "upper": 105, "lower": 70, "coupon": 0.05, "memory": True}
    chances = spitzer.price("autocall", **call | terms, schedule=[1, 2]).autocall
    assert list(chances["time"]) == [1, 2]
    assert chances["expected_life"] == pytest.approx(2 - chances["called"][0])
    assert 0 < chances["loss"] <= chances["knock_in"] < 1 - chances["called"].sum()


def test_a_price_says_which_engine_ran_and_why_it_is_inexact(put):
    assert spitzer.price("perpetual", **put | {"strike": [90, 100]}).engine.tolist() == ["wiener-hopf"] * 2
    with pytest.warns(spitzer.InexactWarning) as caught:
        coarse = spitzer.price("perpetual", **put, method="spitzer", grid=256)
    assert coarse.engine == "grid"
    assert coarse.reason in str(caught[0].message)

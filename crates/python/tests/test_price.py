"""`spitzer.price`"""

import datetime
import math
import pickle
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import spitzer


def test_a_scalar_call_gives_floats_that_match_black_and_scholes(call):
    result = spitzer.price("european", **call, greeks=True)
    high, cdf = (math.log(100 / 110) + 0.07) / 0.2, NormalDist().cdf
    assert abs(result.price - (100 * cdf(high) - 110 * math.exp(-0.05) * cdf(high - 0.2))) <= result.error
    assert (type(result.price), result.status, result.method, result.boundary) == (float, "ok", "auto", None)
    assert result.greeks["delta"] == pytest.approx(cdf(high), rel=1e-6)
    assert result.greeks["d_sigma"] == pytest.approx(100 * NormalDist().pdf(high), rel=1e-6)


def test_arrays_broadcast_to_the_scalar_results(put):
    models = [put["model"], "nig(alpha=15, beta=-5, delta=0.5)"]
    axes = {"strike": np.array([80.0, 0, 100, 0, 120])[::2], "interval": [[0.25], ["continuous"]]}
    grid = spitzer.price("perpetual", **put | axes | {"model": [[[model]] for model in models]}, greeks=True)
    assert grid.price.shape == grid.status.shape == grid.greeks["d_beta"].shape == (2, 2, 3)
    for i, j, k in np.ndindex(2, 2, 3):
        fields = {"model": models[i], "interval": axes["interval"][j][0], "strike": axes["strike"][k]}
        one = spitzer.price("perpetual", **put | fields, greeks=True)
        assert abs(grid.price[i, j, k] - one.price) <= grid.error[i, j, k] + one.error
        assert grid.boundary[i, j, k] == pytest.approx(one.boundary, rel=1e-9)
        assert {name: grid.greeks[name][i, j, k] for name in one.greeks} == pytest.approx(one.greeks, rel=1e-5)


def test_a_parameter_may_be_an_array(call):
    prices = spitzer.price("european", **call, **{"model.sigma": [0.1, 0.2]}).price
    assert prices[0] < prices[1] == pytest.approx(spitzer.price("european", **call).price, abs=1e-7)


def test_an_array_need_not_be_aligned(call):
    strikes = np.frombuffer(b"\0" + np.array([110.0]).tobytes(), offset=1)
    assert spitzer.price("european", **call | {"strike": strikes}).price == spitzer.price("european", **call).price


def test_empty_and_zero_dimensional_arrays(call):
    assert spitzer.price("european", **call | {"strike": np.empty((0, 3))}).price.shape == (0, 3)
    assert spitzer.price("european", **call | {"strike": np.array(110)}) == spitzer.price("european", **call)


@pytest.mark.parametrize(
    "expiry",
    [
        "4 Jan 2028",
        datetime.date(2028, 1, 4),
        datetime.datetime(2028, 1, 4, 17, 30),
        np.datetime64("2028-01-04T12:00:00.000000000"),
        np.array(["2028-01-04"], dtype="datetime64[ns]"),
        pd.Series(pd.to_datetime(["2028-01-04 23:00"]).tz_localize("-05:00")),
    ],
)
def test_dates_of_every_kind(call, expiry):
    dated = spitzer.price("european", **call | {"maturity": None}, today="2027-01-04", expiry=expiry)
    assert dated.price == spitzer.price("european", **call).price


def test_a_seed_keeps_all_its_digits(call):
    seeds = np.array([2**63, 2**63 + 1], dtype=np.uint64)
    both = spitzer.price("european", **call, method="monte-carlo", paths=1000, seed=seeds).price
    assert (
        both[0] != both[1] == spitzer.price("european", **call, method="monte-carlo", paths=1000, seed=2**63 + 1).price
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": 80}, "^lower is '80', but must be left out: product european takes side, strike and maturity$"),
        ({"lower": 80, "spot": [90, 100]}, "^lower is '80', but must be left out: .* and maturity$"),
        ({"strike": [100, -1, -2]}, r"^strike is -1, .*\(at index \[1\]; 2 of 3 are refused\)$"),
        ({"strike": [1, 2], "spot": [1, 2, 3]}, r"spot \(3,\), strike \(2,\)"),
        ({"spot": None}, "^spot is missing"),
        ({"dividend": math.nan}, "^dividend is 'NaN'"),
        ({"dividend": np.ma.array([0.0, 0.0], mask=[0, 1])}, "^dividend is 'NaN'"),
        ({"strike": True}, "^strike is 'True'"),
        ({"strike": 10**400}, "^strike is '1000"),
        ({"maturity": np.array([30], dtype="timedelta64[ns]")}, "^maturity is '30 nanoseconds'"),
        ({"divdend": 0.02}, "did you mean dividend"),
    ],
)
def test_bad_input_is_a_value_error(call, change, message):
    with pytest.raises(ValueError, match=message):
        spitzer.price("european", **call | change)


@pytest.mark.parametrize("strike", [100, [100, 110]])
def test_warnings_point_at_the_caller(put, call, strike):
    with pytest.warns(spitzer.InexactWarning, match="inexact") as caught:
        coarse = spitzer.price("perpetual", **put | {"strike": strike}, method="spitzer", grid=64)
    assert np.all(coarse.status == "inexact")
    assert caught[0].filename == __file__
    with pytest.warns(spitzer.SpitzerWarning, match="write 5%"):
        spitzer.price("european", **call | {"rate": 5, "strike": strike})


@pytest.mark.parametrize("strike", [100, [100]])
def test_a_greek_that_does_not_exist_is_a_warning(call, strike):
    with pytest.warns(spitzer.InexactWarning, match="did not settle.*theta"):
        spitzer.price("european", **call | {"strike": strike, "maturity": 0}, greeks=True)


@pytest.mark.parametrize("strike", [110, np.linspace(80, 120, 1000)])
def test_results_pickle_and_print_briefly(call, strike):
    result = spitzer.price("european", **call | {"strike": strike})
    assert pickle.loads(pickle.dumps(result)) == result != spitzer.price("european", **call | {"spot": 99})
    assert repr(result).startswith("Valuation(price=")
    assert len(repr(result)) < 500

"""`spitzer.CustomModel`"""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import spitzer

MARKET = {"spot": 100, "rate": 0.04}
BARRIER = {**MARKET, "side": "call", "maturity": 1, "dates": 12, "lower": 85, "knock": "out"}


def falls(xi, intensity, rate):
    return -intensity * 1j * xi / (rate + 1j * xi)


def strip(rate, **_):
    return -rate, np.inf


def own(intensity=3.0, rate=12.0, sigma=0.15):
    return spitzer.CustomModel(falls, strip, {"intensity": intensity, "rate": rate}) + spitzer.Gaussian(sigma)


def kou(intensity=3.0, rate=12.0, sigma=0.15):
    return spitzer.Kou(sigma, intensity, 0, 50, rate)


def test_it_prices_as_the_built_in_model_that_it_is():
    ours, theirs = (spitzer.price("barrier", model=model(), strike=100, greeks=True, **BARRIER) for model in (own, kou))
    assert (ours.price, ours.greeks["d_rate"]) == pytest.approx((theirs.price, theirs.greeks["d_eta_down"]), rel=1e-6)
    ours, theirs = (
        spitzer.price("barrier", model=[[model()], [model(rate=8)]], strike=[90, 100], **BARRIER)
        for model in (own, kou)
    )
    assert ours.price == pytest.approx(theirs.price, abs=1e-7)
    ours, theirs = (
        spitzer.price("european", model={0.5: model(), 1: model(rate=8)}, side="put", strike=95, maturity=1, **MARKET)
        for model in (own, kou)
    )
    assert ours.price == pytest.approx(theirs.price, abs=1e-7)


def test_two_functions_with_the_same_parameters_are_priced_apart_on_any_thread():
    models = [spitzer.CustomModel(lambda xi, v, k=k: -k * v * xi**2, (-np.inf, np.inf), {"v": 0.02}) for k in (1, 4)]
    expected = spitzer.price("barrier", model=[spitzer.Gaussian(0.2), spitzer.Gaussian(0.4)], strike=100, **BARRIER)
    with ThreadPoolExecutor(3) as pool:
        for found in pool.map(lambda _: spitzer.price("barrier", model=models, strike=100, **BARRIER), range(3)):
            assert found.price == pytest.approx(expected.price, abs=1e-7)


@pytest.mark.parametrize("strike", [100, [90, 100]])
def test_what_the_function_raises_reaches_the_caller(strike):
    calls = itertools.count()

    def fails_later(xi):
        if next(calls) == 6:
            raise LookupError("no more")
        return -0.02 * xi**2

    model = spitzer.CustomModel(fails_later, (-np.inf, np.inf))
    with pytest.raises(LookupError, match="no more"):
        spitzer.price("barrier", model=model, strike=strike, **BARRIER)
    assert np.all(spitzer.price("barrier", model=model, strike=strike, **BARRIER).status == "ok")


def test_what_is_no_model_is_refused():
    whole_line = (-np.inf, np.inf)
    with pytest.raises(ValueError, match="no finite mean"):
        spitzer.CustomModel(lambda xi: -(xi**2), (-1, 0.5))
    with pytest.raises(ValueError, match="it takes xi"):
        spitzer.CustomModel(lambda z: -3 * z / (12 + z), (-12, np.inf))
    with pytest.raises(TypeError, match="shape"):
        spitzer.CustomModel(lambda xi: 0.0, whole_line)
    with pytest.raises(ValueError, match="name is 'nig'"):
        spitzer.CustomModel(lambda xi: -(xi**2), whole_line, name="nig")


def test_it_is_calibrated_alone_and_as_a_surface():
    quotes = pd.DataFrame(
        itertools.product([0.25, 1], range(80, 121, 5), ["put"]), columns=["maturity", "strike", "side"]
    )
    truth = {0.25: kou(4, 15, 0.2), 1: kou(1.5, 8, 0.12)}
    chain = quotes.assign(price=spitzer.price("european", model=truth, **MARKET, **quotes).price)

    fit = spitzer.calibrate(chain[chain.maturity < 1], own(), dividend=0, **MARKET)
    assert fit.model.parameters == pytest.approx(own(4, 15, 0.2).parameters, rel=1e-3)
    assert pickle.loads(pickle.dumps(fit.model)) == fit.model

    surface = spitzer.calibrate(chain, own(), surface=True, dividend=0, **MARKET)
    assert surface.pieces[1].parameters == pytest.approx(own(1.5, 8, 0.12).parameters, rel=1e-2)
    assert spitzer.price("european", **surface.fields, **quotes).price == pytest.approx(chain.price, abs=1e-3)
    with pytest.raises(ValueError, match="cannot hold a CustomModel"):
        _ = surface.market

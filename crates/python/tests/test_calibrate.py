"""`spitzer.calibrate`"""

import datetime
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import spitzer

TRUE = spitzer.NIG(alpha=15, beta=-5, delta=0.5)


@pytest.fixture(scope="module")
def chain():
    quotes = pd.DataFrame({"maturity": 0.5, "strike": np.repeat(np.arange(80, 121, 5), 2), "side": ["call", "put"] * 9})
    return quotes.assign(
        price=spitzer.price("european", model=TRUE, spot=100, rate=0.03, dividend=0.01, **quotes).price
    )


def test_a_model_is_recovered_from_its_own_prices(chain):
    fit = spitzer.calibrate(chain, spitzer.NIG, spot=100)
    assert fit.model.parameters == pytest.approx(TRUE.parameters, rel=1e-3)
    assert (fit.rate, fit.dividend) == pytest.approx((0.03, 0.01), abs=1e-6)
    assert fit.smiles["model_vol"] == pytest.approx(fit.smiles["vol"], abs=1e-5)
    repriced = spitzer.price("european", **fit.fields, **chain.drop(columns="price"))
    assert repriced.price == pytest.approx(chain.price.to_numpy(), abs=1e-4)
    assert pickle.loads(pickle.dumps(fit)) == fit


def test_a_file_a_frame_and_a_dict_agree(chain, tmp_path):
    chain.to_csv(path := tmp_path / "chain.csv", index=False)
    first, *others = (spitzer.calibrate(table, "gaussian", spot=100) for table in (path, chain, chain.to_dict("list")))
    assert others == [first, first]


def test_bad_input_is_a_value_error(chain):
    with pytest.raises(ValueError, match="model is 'heston'"):
        spitzer.calibrate(chain, "heston")
    with pytest.raises(ValueError, match="no option chain"):
        spitzer.calibrate({"colour": ["red"]}, "nig")
    with pytest.raises(ValueError, match="strike-range is '80,120'"):
        spitzer.calibrate(chain, "nig", spot=100, strike_range=(80, 120))


@pytest.mark.parametrize("ends", [(0.88, 1.12), np.array([0.88, 1.12]), "88%,112%"])
def test_a_strike_range_picks_the_quotes(chain, ends):
    fit = spitzer.calibrate(chain, "gaussian", spot=100, strike_range=ends)
    assert set(fit.smiles["strike"]) == {90, 95, 100, 105, 110}
    assert str(fit).startswith(f"--model '{fit.model}' --spot 100")


def test_a_surface_is_saved_and_prices_its_own_quotes(tmp_path):
    today, near, far = (datetime.date(2027, month, day) for month, day in [(1, 4), (3, 19), (12, 17)])
    quotes = pd.DataFrame(
        itertools.product([near, far], range(85, 116, 5), ["call", "put"]), columns=["expiry", "strike", "side"]
    )
    truth = {near: TRUE, far: spitzer.NIG(8, -4, 0.2)}
    prices = spitzer.price("european", model=truth, today=today, spot=100, rate={near: 0.03, far: 0.04}, **quotes).price
    path = tmp_path / "market.json"
    surface = spitzer.calibrate(quotes.assign(price=prices), "nig", surface=True, spot=100, today=today, output=path)
    assert surface.pieces[far].parameters == pytest.approx(truth[far].parameters, rel=1e-2)
    for market in (surface.fields, {"market": path}, {"market": surface.market}):
        assert spitzer.price("european", **market, **quotes).price == pytest.approx(prices, abs=1e-4)
    assert pickle.loads(pickle.dumps(surface)) == surface
    assert "At the money" in surface.to_svg()


def test_american_quotes_give_back_their_volatility(chain):
    quotes = chain.drop(columns="price")
    prices = spitzer.price("american", model=spitzer.Gaussian(0.3), spot=100, rate=0.06, **quotes).price
    fit = spitzer.calibrate(quotes.assign(price=prices), "gaussian", spot=100, american=True)
    assert (fit.model.sigma, fit.rate, fit.dividend) == pytest.approx((0.3, 0.06, 0), abs=1e-4)

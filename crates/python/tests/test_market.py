"""The market file, and prices under several markets."""

import dataclasses
import pickle
from pathlib import Path

import pandas as pd
import pytest

import spitzer

VERSION_1 = Path(__file__).resolve().parents[2] / "book" / "tests" / "stored" / "market-version-1.json"
TRADE = {"side": "put", "strike": 90, "expiry": "2027-06-18"}


@pytest.fixture
def market():
    return spitzer.Market(today="2027-01-04", spot=100, rate={0.25: 0.04, 2: 0.035}, model=spitzer.NIG(15, -5, 0.5))


def test_a_file_of_version_1_is_read_and_written_back(tmp_path):
    market = spitzer.Market.load(VERSION_1)
    assert (market.spot, market.rate, str(market.today)) == (100, "0.25=0.041 2028-01-04=0.038", "2027-01-04")
    market.save(tmp_path / "copy.json")
    assert (tmp_path / "copy.json").read_text() == VERSION_1.read_text()
    assert pickle.loads(pickle.dumps(market)) == market


def test_a_market_stands_for_its_fields_and_keywords_override_it(market, tmp_path):
    market.save(path := tmp_path / "market.json")
    wanted = spitzer.price("european", **market.fields, **TRADE)
    assert spitzer.price("european", market=market, **TRADE) == wanted
    assert spitzer.price("european", market=path, spot=[100, 110], **TRADE).price[0] == pytest.approx(wanted.price)
    moved = dataclasses.replace(market, spot=110)
    assert spitzer.price("european", market=moved, spot=100, **TRADE) == wanted
    law = {"maturity": 0.25, "dates": 3, "at": [105]}
    assert spitzer.distribution("final", market=path, maturity=1, at=[90]).status == "ok"
    assert spitzer.distribution("maximum", market=path, **law) == spitzer.distribution(
        "maximum", **market.fields, **law
    )


def test_a_faulty_market_is_refused_by_name(tmp_path):
    (path := tmp_path / "market.json").write_text('{"version": 1, "spott": 100}')
    with pytest.raises(ValueError, match=r"market.json: the key 'spott' is unknown: did you mean spot\?"):
        spitzer.price("european", market=path, **TRADE)
    with pytest.raises(FileNotFoundError):
        spitzer.Market.load(tmp_path / "absent.json")
    with pytest.raises(ValueError, match="item 2 of rate"):
        spitzer.Market(rate={1: 0.04, 0.5: 0.03})


def test_a_trade_and_a_book_are_compared_across_markets(market):
    markets = {"nig": market, "flat": dataclasses.replace(market, model="gaussian(sigma=0.19)")}
    alone = {name: spitzer.price("digital", market=each, **TRADE).price for name, each in markets.items()}
    found = spitzer.compare("digital", market=markets, **TRADE)
    assert (found.prices, found.spread) == (alone, max(alone.values()) - min(alone.values()))
    assert str(found).startswith("market  price")

    book = spitzer.compare(pd.DataFrame([TRADE]), market=markets, product="digital")
    assert book.loc[0, ["price_nig", "price_flat", "spread", "status"]].tolist() == [
        *alone.values(),
        found.spread,
        "ok",
    ]
    with pytest.warns(spitzer.SpitzerWarning, match="the markets differ in spot"):
        spitzer.compare("digital", market=[market, dataclasses.replace(market, spot=101)], **TRADE)

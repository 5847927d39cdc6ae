"""The keyword `plot`, and results in a notebook."""

import pickle
from functools import partial
from xml.etree import ElementTree

import pytest

import spitzer

MARKET = {"model": spitzer.NIG(15, -5, 0.5), "spot": 100, "rate": 0.05}
CHAIN = "maturity,strike,vol\n0.5,80,0.29\n0.5,90,0.238\n0.5,100,0.188\n0.5,110,0.163\n"


@pytest.fixture(params=["maximum: atoms", "implied volatility, %", "actual error"])
def drawn(request, tmp_path):
    """A call that gives a result with a figure, and some words in that figure."""
    (chain := tmp_path / "chain.csv").write_text(CHAIN)
    calls = [
        partial(spitzer.distribution, "maximum", **MARKET, maturity=1, dates=4),
        partial(spitzer.calibrate, chain, "nig", spot=100, rate=0.03),
        partial(spitzer.compare, "european", **MARKET, side="call", strike=100, maturity=1, seconds=0.001),
    ]
    return calls[request.param_index], request.param


def test_the_file_the_notebook_and_a_pickle_have_one_figure(drawn, tmp_path):
    call, words = drawn
    result = call(plot=tmp_path / "figure.svg")
    svg = (tmp_path / "figure.svg").read_bytes().decode()
    assert words in "".join(ElementTree.fromstring(svg).itertext())
    assert svg == result.to_svg() == result._repr_svg_() == pickle.loads(pickle.dumps(result)).to_svg()
    assert b"_native" not in pickle.dumps(result)


def test_a_file_that_cannot_be_written_is_named(drawn, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"figure\.svg"):
        drawn[0](plot=tmp_path / "absent" / "figure.svg")
    with pytest.raises(TypeError, match="plot is True"):
        drawn[0](plot=True)


def test_a_refusal_leaves_the_old_figure(drawn, tmp_path):
    (path := tmp_path / "figure.svg").write_text("old")
    with pytest.raises(ValueError, match="spot is -1"):
        drawn[0](plot=path, spot=-1)
    assert path.read_text() == "old"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["chain.csv", "figure.svg"]


def test_the_chain_is_not_drawn_over(tmp_path):
    (chain := tmp_path / "chain.csv").write_text(CHAIN)
    with pytest.raises(ValueError, match="another file than the chain"):
        spitzer.calibrate(chain, "nig", spot=100, rate=0.03, plot=f"{tmp_path}/./chain.csv")
    assert chain.read_text() == CHAIN

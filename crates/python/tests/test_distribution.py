"""`spitzer.distribution`"""

import pickle

import numpy as np
import pytest

import spitzer

TERMS = {"model": spitzer.VarianceGamma(0.2, -0.11, 0.25), "spot": 100, "rate": 0.05, "maturity": 1, "dates": 12}


def test_a_first_passage_is_a_touch_that_is_not_discounted():
    law = spitzer.distribution("first-passage", **TERMS, lower=85)
    touch = spitzer.price("touch", **TERMS, lower=85, knock="in", pay="expiry")
    assert law.time[-1] == 1
    assert law.cdf[-1] == pytest.approx(touch.price * np.exp(0.05), abs=3e-10)
    assert sum(law.atoms.values()) == pytest.approx(law.cdf[-1], abs=2e-9)
    assert list(law.to_frame()) == ["time", "cdf", "density", "atom", "error", "density_error"]
    assert not hasattr(law, "level")


def test_the_results_have_the_shape_of_the_points():
    law = spitzer.distribution("maximum", **TERMS, at=[[130, 100], [90, 110]])
    assert law.level.tolist() == law["level"].tolist() == [[130, 100], [90, 110]]
    assert law.atoms == {100: law.atom[0, 1]}
    assert spitzer.distribution("maximum", **TERMS, at=110).cdf == pytest.approx([law.cdf[1, 1]], abs=2e-10)
    assert spitzer.distribution("maximum", **TERMS, at="90,110").level.tolist() == [90, 110]
    assert pickle.loads(pickle.dumps(law)) == law


@pytest.mark.parametrize(
    ("change", "message"),
    [({"strike": 1}, "strike is '1'"), ({"spot": [1, 2]}, "spot is an array"), ({"at": [np.nan]}, "at is 'NaN'")],
)
def test_bad_input_is_a_value_error(change, message):
    with pytest.raises(ValueError, match=message):
        spitzer.distribution("maximum", **TERMS | change)

"""The model classes."""

import dataclasses
import pickle

import numpy as np
import pytest

import spitzer

MODELS = {
    "gaussian(sigma=0.30000000000000004)": spitzer.Gaussian(0.1 + 0.2),
    "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)": spitzer.Merton(0.1, 3, -0.05, 0.086),
    "kou(sigma=0, intensity=3, p_up=0.3, eta_up=40, eta_down=12)": spitzer.Kou(0, 3, "30%", np.int64(40), 12),
    "vg(sigma=0.2, theta=-0.11, nu=0.25)": spitzer.VarianceGamma(sigma=0.2, theta=-0.11, nu=0.25),
    "nig(alpha=15, beta=-5, delta=0.5)": spitzer.NIG(alpha=15, beta=-5, delta=0.5),
    "cgmy(c=4, g=50, m=60, y=0.7)": spitzer.CGMY(c=4, g=50, m=60, y=0.7),
    "bilateral_gamma(alpha_up=4, lambda_up=30, alpha_down=2, lambda_down=9)": spitzer.BilateralGamma(4, 30, 2, 9),
    "tempered_stable(c_up=0, m=9, y_up=0, c_down=1, g=5, y_down=1.3)": spitzer.TemperedStable(0, 9, 0, 1, 5, 1.3),
    "meixner(a=0.3, b=-1, d=0.5)": spitzer.Meixner(a=0.3, b=-1, d=0.5),
    "gaussian(sigma=0.1) + meixner(a=0.3, b=-1, d=0.5) + gaussian(sigma=0.2)": spitzer.Gaussian(0.1)
    + (spitzer.Meixner(0.3, -1, 0.5) + spitzer.Gaussian(0.2)),
}


@pytest.mark.parametrize(("text", "model"), MODELS.items())
def test_a_model_survives_text_repr_and_pickle(text, model):
    assert str(model) == text
    for copy in (spitzer.Model.parse(text), eval(repr(model), vars(spitzer)), pickle.loads(pickle.dumps(model))):
        assert (copy, hash(copy), str(copy)) == (model, hash(model), text)


def test_a_model_is_checked_and_immutable():
    model = spitzer.Gaussian(0.2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.sigma = 0.3
    assert str(dataclasses.replace(model, sigma=0.3)) == "gaussian(sigma=0.3)"
    for sigma in (-1, float("nan"), "high", None, [0.1, 0.2], True):
        with pytest.raises(ValueError, match="sigma"):
            spitzer.Gaussian(sigma)


def test_a_sum_has_a_greek_for_each_terms_parameter():
    terms = {"spot": 100, "rate": 0.05, "side": "call", "strike": 100, "maturity": 1, "greeks": True}
    both = spitzer.price("european", model=spitzer.Gaussian(0.3) + spitzer.Gaussian(0.4), **terms)
    one = spitzer.price("european", model=spitzer.Gaussian(0.5), **terms)
    assert both.price == pytest.approx(one.price, abs=1e-8)
    assert [both.greeks["d_sigma_1"], both.greeks["d_sigma_2"]] == pytest.approx(
        [0.6 * one.greeks["d_sigma"], 0.8 * one.greeks["d_sigma"]], rel=1e-6
    )


def test_a_row_of_the_registry_needs_no_class_of_its_own(monkeypatch):
    monkeypatch.delitem(spitzer._models._BY_NAME, "meixner")
    model = spitzer.Model.parse("meixner(a=0.3, b=-1, d=0.5)")
    assert type(model) is not spitzer.Meixner
    assert repr(model) == "Meixner(a=0.3, b=-1.0, d=0.5)"
    assert pickle.loads(pickle.dumps(model)) == model

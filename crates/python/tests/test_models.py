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

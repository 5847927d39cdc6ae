"""Contracts that several tests price."""

import pytest

import spitzer


@pytest.fixture
def put():
    """The fields of a put with monthly exercise and no expiry."""
    model = spitzer.Kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)
    return {"model": model, "spot": 100, "rate": 0.05, "side": "put", "strike": 100, "interval": 1 / 12}


@pytest.fixture
def call():
    """The fields of a European call under Black and Scholes's model."""
    return {"model": spitzer.Gaussian(0.2), "spot": 100, "rate": 0.05, "side": "call", "strike": 110, "maturity": 1}

"""What users stored with version 0.1 still opens whole. The pickle is of that version's classes: never replace it."""

import dataclasses
import pickle
from pathlib import Path

import pytest

import spitzer

STORED = pickle.loads((Path(__file__).parent / "stored" / "results-0.1.pickle").read_bytes())


def test_models_open_and_price(call):
    assert [model.name for model in STORED["models"]] == ["gaussian", "merton", "kou", "vg", "nig", "cgmy"]
    assert STORED["models"][0] == call["model"]
    assert spitzer.price("european", **call | {"model": STORED["models"]}).status.tolist() == ["ok"] * 6


def test_a_valuation_keeps_its_fields_and_lacks_the_new_ones():
    one, many = STORED["price"], STORED["prices"]
    assert one == spitzer.Valuation(12.98592723, 3e-9, "ok", "auto", 75.0626348, {"delta": -0.25})
    assert (one.engine, one.reason, one.exercise, one.autocall) == (None,) * 4
    assert many.price.tolist() == [1.5, 2.5]
    assert STORED["summary"] == spitzer.Summary(rows=3, inexact=0, refused=1)


@pytest.mark.parametrize("name", ["price", "prices", "law", "comparison", "fit"])
def test_a_result_has_every_field_and_can_be_stored_again(name):
    result = STORED[name]
    assert all(hasattr(result, field.name) for field in dataclasses.fields(result))
    assert repr(result).startswith(type(result).__name__)
    assert pickle.loads(pickle.dumps(result)) == result


def test_tables_and_figures_are_still_there():
    law, comparison, fit = STORED["law"], STORED["comparison"], STORED["fit"]
    assert law.to_frame()["level"].tolist() == [100, 110]
    assert str(comparison).startswith("reference 10.45058")
    assert {result.to_svg() for result in (law, comparison, fit)} == {"<svg></svg>"}
    assert spitzer.price("european", **fit.fields, side="put", strike=90, maturity=0.5).status == "ok"

"""`spitzer.compare`"""

import pickle

import pytest

import spitzer


def test_each_method_that_applies_is_measured_against_the_reference(put):
    found = spitzer.compare("perpetual", **put | {"interval": 1}, seconds=0.02)
    alone = spitzer.price("perpetual", **put | {"interval": 1})
    assert abs(found.reference - alone.price) <= found.error + alone.error
    assert found.methods == ("auto", "spitzer", "green", "monte-carlo")
    assert list(found.left_out) == ["monte-carlo-dpw"]

    runs = found.to_frame()
    assert list(runs) == ["method", "setting", "price", "stated", "actual", "seconds"]
    assert list(runs.actual) == list(abs(runs.price - found.reference))
    assert (runs.actual <= runs.stated + found.error)[runs.method != "monte-carlo"].all()
    assert all(
        f"{method:15}  {setting}" in str(found) for method, setting in zip(runs.method, runs.setting, strict=True)
    )
    assert repr(found).startswith("Comparison(reference=")
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seconds": -1}, "^seconds is '-1', but must be a number from 0.001 to 600$"),
        ({"seconds": "long"}, "^seconds is 'long'"),
        ({"method": "green"}, "^method is 'green', but must be left out"),
        ({"paths": 100}, "^paths is '100', but must be left out"),
        ({"strike": [90, 100]}, "^strike is an array"),
        ({"alpha": 0.5}, "^alpha is '0.5'"),
    ],
)
def test_bad_input_is_a_value_error(put, change, message):
    with pytest.raises(ValueError, match=message):
        spitzer.compare("perpetual", **put | change)

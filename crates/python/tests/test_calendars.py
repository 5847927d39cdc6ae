"""The calendars and the rules, held against QuantLib's."""

import pytest
import QuantLib

import spitzer

CALENDARS = {
    "weekdays": QuantLib.WeekendsOnly(),
    "nyse": QuantLib.UnitedStates(QuantLib.UnitedStates.NYSE),
    "target": QuantLib.TARGET(),
    "london": QuantLib.UnitedKingdom(QuantLib.UnitedKingdom.Exchange),
}
PERIODS = {"weekly": "1W", "monthly": "1M", "quarterly": "3M", "yearly": "1Y"}


def before_expiry(rule, calendar, start, expiry):
    dates = spitzer.schedule(rule, calendar=calendar, today=start.ISO(), expiry=expiry.ISO())["date"]
    return dates.astype(str).tolist()[:-1]


@pytest.mark.parametrize("name", CALENDARS)
@pytest.mark.parametrize(("first", "last"), [(1990, 2025), (2025, 2061)])
def test_every_business_day_is_quantlibs(name, first, last):
    start, expiry = QuantLib.Date(1, 1, first), QuantLib.Date(2, 1, last)
    theirs = [day.ISO() for day in CALENDARS[name].businessDayList(start + 1, expiry - 1)]
    assert before_expiry("daily", name, start, expiry) == theirs


@pytest.mark.parametrize("name", CALENDARS)
@pytest.mark.parametrize("rule", PERIODS)
def test_a_rule_counts_from_its_start_and_moves_on_to_a_business_day(name, rule):
    expiry = QuantLib.Date(31, 12, 2060)
    for start in (QuantLib.Date(29, 2, 2000), QuantLib.Date(31, 8, 2001), QuantLib.Date(25, 12, 2003)):
        theirs, count = [], 1
        while (day := CALENDARS[name].adjust(start + count * QuantLib.Period(PERIODS[rule]))) < expiry:
            theirs.append(day.ISO())
            count += 1
        assert before_expiry(rule, name, start, expiry) == theirs

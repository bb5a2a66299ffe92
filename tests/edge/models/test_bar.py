import pytest

from blinkpilot.models.bar import Count, Tally


@pytest.mark.parametrize(
    ("commands", "minutes", "shortfall"),
    [
        ({"left": Count(10, 8, 1)}, 10, None),
        ({"left": Count(5, 5, 1), "right": Count(5, 5, 1)}, 10, "2 false commands in 10.0 min, which is 12 an hour"),
        ({"left": Count(10, 7)}, 10, "only 7 of 10 of the commands"),
        ({"left": Count(30, 30), "right": Count(5, 2)}, 10, "only 2 of 5 of 'right'"),
        ({"left": Count(9, 9)}, 10, "only 9 of its commands"),
        ({"left": Count(10, 10)}, 1.9, "only 1.9 min of signal"),
        ({"blink2": Count(10, 10, 2)}, 2, None),
        ({"blink2": Count(10, 10, 3)}, 2, "3 false doubles"),
        ({"blink3": Count(10, 10, 1)}, 2, "1 false command in"),
        ({"blink2": Count(10, 10)}, 0, "only 0.0 min of natural blinking"),
        ({}, 0, "only 0 of its commands"),
    ],
)
def test_the_bar(commands, minutes, shortfall):
    said = Tally(commands, minutes / 60).shortfall()
    assert shortfall in said if shortfall else said is None

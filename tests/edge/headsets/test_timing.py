import pytest

from blinkpilot.sources.timing import SampleClock


def _ages(deliveries):
    clock = SampleClock(100.0)
    return [arrived_s - clock.date(samples, arrived_s) for arrived_s, samples in deliveries]


def _steady(start_s, seconds, every_s=0.05):
    return [(start_s + every_s * (index + 1), 5) for index in range(round(seconds / every_s))]


@pytest.mark.parametrize("drift", [0.98, 1.0, 1.02])
def test_a_steady_stream_never_looks_old_even_if_its_clock_is_off(drift):
    assert max(_ages(_steady(0, 600, 0.05 * drift))) < 0.12


def test_each_piece_of_a_burst_after_a_stall_has_its_true_age():
    ages = _ages([*_steady(0, 5), (6.0, 5), (6.0, 45), (6.0, 50), (6.05, 5)])
    assert ages[-4:] == pytest.approx([1.0, 0.95, 0.5, 0.05])


def test_a_stream_that_falls_behind_looks_old():
    assert _ages(_steady(0, 5) + _steady(5, 2, every_s=0.07))[-1] > 0.5


def test_a_loss_that_no_counter_showed_is_forgotten():
    ages = _ages(_steady(0, 5) + _steady(6, 4))
    assert (ages[100], ages[-1]) == pytest.approx((1.05, 0.05))


def test_samples_after_a_counted_loss_are_fresh():
    clock = SampleClock(100.0)
    clock.date(5, 0.05)
    clock.skip(100)
    assert clock.date(5, 1.1) == pytest.approx(1.05)

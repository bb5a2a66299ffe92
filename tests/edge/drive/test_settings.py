import pytest

from blinkpilot.drive.settings import DriveSettings


@pytest.mark.parametrize(
    ("allowed", "refused", "message"),
    [
        ({"arm": ("blink3", "blink3")}, {"arm": ("blink3", "blink2")}, "arm needs 6 blinks"),
        ({"arm": ("blink2",) * 4, "quiet_s": 1.5}, {"arm": ("blink2",) * 4, "quiet_s": 1.6}, "finished in 10 s"),
        ({"idle_s": 8.5}, {"idle_s": 8.4}, "^it would lock before .* Raise idle_s or lower scan_s$"),
    ],
)
def test_settings_that_would_break_a_rule_are_refused(allowed, refused, message):
    DriveSettings(**allowed)
    with pytest.raises(ValueError, match=message):
        DriveSettings(**refused)

import pytest

from blinkpilot.drive.settings import DriveSettings


@pytest.mark.parametrize(
    ("allowed", "refused", "message"),
    [
        ({"arm": ("blink3", "blink3")}, {"arm": ("blink3", "blink2")}, "arm needs 6 blinks"),
        ({"phrases": ("Stop",)}, {"phrases": ("stop",)}, "'stop' is the name of a command"),
        ({"double": "a", "triple": "b"}, {"double": "a", "triple": "a"}, "'a' cannot stand in for both"),
        ({"idle_s": 8.5}, {"idle_s": 8.4}, "^with this scan_s it would lock .* `idle_s = 9` beside it, or lower it$"),
    ],
)
def test_settings_that_would_break_a_rule_are_refused(allowed, refused, message):
    DriveSettings(**allowed)
    with pytest.raises(ValueError, match=message):
        DriveSettings(**refused)


@pytest.mark.parametrize("phrase", ["forward", "bear left", "blink1", "lock", "stop", "help", "keyboard"])
def test_a_phrase_is_never_a_command(phrase):
    with pytest.raises(ValueError, match="name of a command"):
        DriveSettings(phrases=(phrase,))


@pytest.mark.parametrize(
    ("settings", "items"),
    [
        ({"menu": ()}, ()),
        ({"menu": ("lock",), "call": False}, ("lock",)),
        ({"menu": ("help", "lock")}, ("help", "lock")),
        ({"menu": (), "phrases": ("yes", "no"), "keyboard": True}, ("yes", "no", "keyboard", "help")),
    ],
)
def test_phrases_the_keyboard_and_help_join_the_menu(settings, items):
    assert DriveSettings(**settings).items == items

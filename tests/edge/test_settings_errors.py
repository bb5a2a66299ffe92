"""Slips that people make in a configuration. Each message shows the line, and the form that it suggests works."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.cli import main
from blinkpilot.config import load_config
from blinkpilot.errors import BlinkpilotError

ACTION = 'when = "blink2"\nswitch = "bell"\ndo = "on"\nwhile_locked = true\n[outputs.switches]\nbell = { pin = 17 }'
SLIPS = [
    ("[source]\n{}", "address = thinkgear:AA:BB:CC:DD:EE:FF", 'address = "thinkgear:AA:BB:CC:DD:EE:FF"'),
    ("[source]\n{}", "address = “sim:”", 'address = "sim:"'),
    ("[outputs]\n{}", "speech = True", "speech = true"),
    ("[outputs]\n{}", "speech = yes # please", "speech = true"),
    ("[outputs]\n{}", 'speech = "yes"', "speech = true"),
    ("[outputs]\n{}", 'buzzer = "GPIO18"', "buzzer = 18"),
    ("# A bell\n{}\n" + ACTION, "[actions]", "[[actions]]"),
    ("\n{}\nscan_s = 2", "[[drive]]", "[drive]"),
    ("\n{}\nscan_s = 2", "[drive", "[drive]"),
    ("[outputs.switches]\n{}", "bell = 17", "bell = { pin = 17 }"),
    ("[outputs.switches]\nlamp = { pin = 4 }\n{}", 'bell = { pin = "17" }', "bell = { pin = 17 }"),
    ("[outputs.switches]\n{}", "bell = { pin = 17, active_low = True }", "bell = { pin = 17, active_low = true }"),
    ("[drive]\n{}", "forward_speed = 30", "forward_speed = 0.3"),
    ("[drive]\n{}", "forward_speed = 30%", "forward_speed = 0.3"),
    ("[drive]\n{}", "forward_speed = 0,3", "forward_speed = 0.3"),
    ("[drive]\n{}", "forward_speed = .3", "forward_speed = 0.3"),
    ("[drive]\n{}", "forward_s = 90", "forward_s = 30"),
    ("[drive]\n{}", "scan_s = 0.1", "scan_s = 0.8"),
    ("[drive]\n{}", "scan_s: 2", "scan_s = 2"),
    ("[drive]\n{}", 'go = "Blink2"', 'go = "blink2"'),
    ("[drive]\n{}", 'menu = "forward, lock"', 'menu = ["forward", "lock"]'),
    ("[drive]\n{}", "menu = [forward, lock]", 'menu = ["forward", "lock"]'),
    ("[drive]\n{}", 'arm = ["blink3", "blnk3"]', 'arm = ["blink3", "blink3"]'),
]


def refusal(path, text):
    path.write_text(text)
    with pytest.raises(BlinkpilotError) as refused:
        load_config(path)
    assert "\n" not in str(refused.value)
    return str(refused.value)


@pytest.mark.parametrize(("around", "wrong", "right"), SLIPS, ids=[slip[1] for slip in SLIPS])
def test_a_slip_is_shown_with_its_right_form(tmp_path, around, wrong, right):
    number = around.splitlines().index("{}") + 1
    message = refusal(path := tmp_path / "chair.toml", around.replace("{}", wrong))
    assert message.endswith(f"Line {number} is `{wrong}`; write `{right}`.")
    path.write_text(around.replace("{}", right))
    load_config(path)


@pytest.mark.parametrize(
    ("text", "ending"),
    [
        ("[drive]\nramp_s = 1\nscan_s = 6", "`idle_s = 31` beside it, or lower it. Line 3 is `scan_s = 6`."),
        ("[drive]\nscan = 2", "Did you mean 'scan_s'? Line 2 is `scan = 2`."),
        ("[drive]\nscan_s = 2\nscan_s = 3", "Line 3 is `scan_s = 3`. It is there twice: keep one."),
        ('[drive]\nramp_s = 1\nmenu = ["jump"]', 'Line 3 is `menu = ["jump"]`.'),
        ('[[actions]]\nwhen = "blink2"', "Line 1 is `[[actions]]`."),
        ("[drive]\nscan_s =\N{NO-BREAK SPACE}2", "as from a web page: type its spaces again."),
        ("[drive]\npassword = hunter2", "See line 2."),
    ],
)
def test_other_faults_show_their_line(tmp_path, text, ending):
    assert refusal(tmp_path / "chair.toml", text).endswith(ending)


def test_a_source_without_its_colon_is_shown_with_one(capsys):
    assert main(["run", "--dry-run", "--source", "sim"]) == 1
    assert re.search("sim:", capsys.readouterr().err)


KEYS = st.sampled_from(["drive", "actions", "outputs", "switches", "motors", "left", "menu", "pin", "scan_s", "a", "1"])
NAMES = st.lists(KEYS, min_size=1, max_size=3).map(".".join)
VALUES = st.sampled_from(["1", "1e99", '"x"', "[]", "[1]", "{}", "{ a = 1 }", "[{ pin = [] }]", "x", "", "2020-01-01"])
LINES = NAMES.map("[{}]".format) | NAMES.map("[[{}]]".format) | st.builds("{} = {}".format, NAMES, VALUES)


@given(st.lists(LINES, min_size=1, max_size=4))
def test_explaining_never_fails(tmp_path_factory, lines):
    (path := tmp_path_factory.mktemp("any") / "chair.toml").write_text("\n".join(lines))
    try:
        assert load_config(path).drive.scan_s > 0
    except BlinkpilotError as error:
        assert str(path) in str(error)  # noqa: PT017

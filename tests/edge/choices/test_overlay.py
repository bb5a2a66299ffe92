"""The choices under the file's ceilings, as the daemon reads them."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blinkpilot.choices import Choices, read_choices, with_choices
from blinkpilot.choices.overlay import DRIVE_KEYS, overrides
from blinkpilot.config import Config, load_config
from blinkpilot.errors import BlinkpilotError


@pytest.fixture
def chosen(tmp_path):
    def chosen(file, **choices):
        (tmp_path / "chair.toml").write_text(f'data_dir = "."\n{file}')
        (tmp_path / "choices.json").write_text(json.dumps(choices))
        return with_choices(load_config(tmp_path / "chair.toml"))

    return chosen


def test_without_ceilings_the_files_own_values_are_the_ceilings(chosen):
    drive = chosen("", drive={"forward_speed": 1, "turn_speed": 0.1, "forward_s": 30, "ramp_s": 0.1}).drive
    default = Config().drive
    assert (drive.forward_speed, drive.turn_speed) == (default.forward_speed, 0.1)
    assert (drive.forward_s, drive.ramp_s) == (default.forward_s, default.ramp_s)


def test_ceilings_give_room_and_bind_the_file_too(chosen):
    file = "[ceilings]\nforward_speed = 0.7\nreverse_speed = 0.1\nshortest_ramp_s = 0.4"
    drive = chosen(file, drive={"forward_speed": 1, "ramp_s": 0.1}).drive
    assert (drive.forward_speed, drive.reverse_speed, drive.ramp_s) == (0.7, 0.1, 0.4)


def test_a_direction_that_the_file_leaves_out_cannot_be_chosen(chosen):
    config = chosen('drive.menu = ["forward", "left", "lock"]', drive={"menu": ["reverse", "left", "left", "lock"]})
    assert config.drive.menu == ("left", "lock")


def test_an_action_leaves_with_its_menu_item(chosen):
    file = """drive.menu = ["lamp", "lock"]
    outputs.switches.lamp.pin = 5
    actions = [{when = "lamp", switch = "lamp", do = "toggle"}]"""
    assert not chosen(file, drive={"menu": ["lock"]}).actions


@pytest.mark.parametrize(
    "source", ["sim:drive", " FILE:a.edf", "lsl:x", "thinkgear:/tmp/a.bin", "cyton:/dev/../tmp/a", "cyton:socket://a:1"]
)
def test_only_a_headset_can_be_chosen(chosen, source):
    with pytest.raises(BlinkpilotError, match="damaged"):
        chosen("", source=source)


def test_another_kind_of_headset_does_not_inherit_the_files_channels(chosen):
    file = 'source = {address = "cyton:/dev/ttyUSB0", channels = ["Fp1", "Fp2"]}\nblink.channels = ["Fp2"]'
    assert chosen(file, source="cyton:/dev/ttyUSB1").blink.channels == ("Fp2",)
    config = chosen(file, source="muse:Muse-1A2B")
    assert (config.source.channels, config.blink.channels) == ((), ())


def test_overrides_name_each_value_that_is_not_the_files():
    in_use = Choices(speech=True, drive={"turn_s": 1.0}).laid_over(Config())
    assert overrides(Config(), in_use) == {"drive.turn_s": (Config().drive.turn_s, 1), "outputs.speech": (False, True)}


_VALUES = st.floats(-1, 200) | st.lists(st.sampled_from(["blink2", "blink3", "left", "x"])) | st.text(max_size=3)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.dictionaries(st.sampled_from([*DRIVE_KEYS, "ceilings"]), _VALUES | st.floats(0, 1), max_size=2))
def test_whatever_is_stored_is_refused_in_words_or_stays_under_the_ceilings(tmp_path_factory, drive):
    folder, file = tmp_path_factory.getbasetemp(), Config()
    (folder / "choices.json").write_text(json.dumps({"drive": drive}))
    try:
        in_use = read_choices(folder).laid_over(file).drive
    except BlinkpilotError:
        return
    assert all(getattr(in_use, key) <= getattr(file.drive, key) for key in file.ceilings.highest(file.drive))
    assert in_use.ramp_s >= file.drive.ramp_s


def test_cruising_is_off_until_the_file_allows_it(chosen):
    assert chosen("", drive={"cruise_s": 60, "check_s": 8}).drive == Config().drive
    assert chosen("ceilings.cruise_s = 20", drive={"cruise_s": 60}).drive.cruise_s == 20


def test_bearing_can_be_added_only_where_forward_and_the_turn_are_allowed(chosen):
    wanted = {"menu": ["bear left", "bear right"]}
    assert chosen('drive.menu = ["forward", "left"]', drive=wanted).drive.menu == ("bear left",)
    assert chosen("", drive=wanted | {"bear_s": 0}).drive.menu == ("lock",)


def test_a_phrase_that_is_removed_leaves_the_menu(chosen):
    config = chosen('drive = {menu = ["Yes", "forward"], phrases = ["Yes"]}', drive={"phrases": ["Tea", "Tea"]})
    assert config.drive.items == ("forward", "Tea", "help")

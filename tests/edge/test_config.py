import re
from pathlib import Path

import msgspec
import pytest

from blinkpilot.choices import change_choices, read_choices, with_choices
from blinkpilot.config import Config, load_config
from blinkpilot.errors import BlinkpilotError

LAMP = "outputs.switches.lamp.pin = 17\n"
ONE_MOTOR = 'outputs = {stop_switch = 26, motors.throttle = {driver = "bts7960", rpwm = 12, lpwm = 13}}\n'


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "chair.toml").write_text(text)
        return load_config(tmp_path / "chair.toml")

    return load


@pytest.mark.parametrize("text", ["", "\n", "\ufeff", "# A robot, cut short before its first setting\n"])
def test_an_emptied_file_is_not_taken_for_the_wheelchair(load, text):
    with pytest.raises(BlinkpilotError, match="is empty of settings"):
        load(text)


def test_no_file_is_the_wheelchair():
    assert load_config().drive.menu == ("forward", "left", "right", "reverse", "lock")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[drive]\nforward_sped = 0.2", "unknown key 'drive.forward_sped'. Did you mean 'forward_speed'?"),
        ("[drvie]", "unknown key 'drvie'. Did you mean 'drive'?"),
        ("drive.forward_speed = 1.5", "drive.forward_speed: Expected a number <= 1"),
        ("drive.forward_s = inf", "drive.forward_s is inf"),
        ("drive.ramp_s = 0", "drive.ramp_s"),
        ('drive.go = "blink1"', "drive.go"),
        ('drive.arm = ["blink3"]', "arm needs 6 blinks"),
        ("outputs = {buzzer = 5, heartbeat = 5}", "GPIO 5 is used twice, by heartbeat and by buzzer"),
        ('drive.menu = ["forwards"]', "drive.menu has 'forwards'"),
        (ONE_MOTOR + 'drive.menu = ["left"]', "Choose from forward, help, lock, reverse"),
        ('actions = [{when = "blink2", switch = "lamp", do = "on"}]', "actions.switch has 'lamp'"),
        (LAMP + 'actions = [{when = "wink", switch = "lamp", do = "on"}]', "actions.when has 'wink'"),
        (LAMP + 'drive.menu = []\nactions = [{when = "blink2", switch = "lamp", do = "on"}]', "needs while_locked"),
        ('models = [{bundle = "m", commands = {left = "arm"}}]', "models.commands has 'arm'"),
        ('guards = [{bundle = "g"}]', "labels"),
        ('data_dir = "\\u0000"', "must each be a path"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(load, text, message):
    with pytest.raises(BlinkpilotError, match=re.escape(message)):
        load(text)


@pytest.mark.parametrize(
    ("text", "menu"),
    [
        (ONE_MOTOR, ("forward", "reverse", "lock")),
        (LAMP + 'actions = [{when = "blink2", switch = "lamp", do = "on"}]', ("lock",)),
        (LAMP + 'actions = [{when = "blink2", switch = "lamp", do = "on", while_locked = true}]', ()),
    ],
)
def test_the_default_menu_is_what_the_wiring_can_do(load, text, menu):
    config = load(text)
    assert config.drive.menu == menu
    assert msgspec.msgpack.decode(msgspec.msgpack.encode(config), type=Config) == config


def test_paths_are_from_the_files_folder(load, tmp_path):
    config = load('data_dir = "d"\nblink.model = "m"\nguards = [{bundle = "/g", labels = ["x"]}]')
    assert (config.data_path, config.blink.model, config.guards[0].bundle) == (tmp_path / "d", f"{tmp_path}/m", "/g")


def test_the_data_folder_is_the_services_or_else_the_users(monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/blinkpilot")
    monkeypatch.setenv("XDG_STATE_HOME", "/state")
    assert Config().data_path == Path("/var/lib/blinkpilot")
    monkeypatch.delenv("STATE_DIRECTORY")
    assert Config().data_path == Path("/state/blinkpilot")


def test_choices_lie_over_the_file_and_remember_the_previous_model(load, tmp_path):
    config = load('data_dir = "."\nblink.model = "first"')
    change_choices(tmp_path, model="second", scan_s=6)
    change_choices(tmp_path, model="second", sensitivity=0.25)
    chosen = with_choices(config)
    assert (chosen.blink.model, chosen.blink.sensitivity) == (f"{tmp_path}/second", 0.25)
    assert chosen.drive.scan_s == pytest.approx(5.8)
    assert change_choices(tmp_path, model=read_choices(tmp_path).previous_model).previous_model == "second"
    assert with_choices(config).blink.model == f"{tmp_path}/first"


def test_a_choice_out_of_bounds_changes_nothing(tmp_path):
    change_choices(tmp_path, scan_s=2)
    with pytest.raises(BlinkpilotError, match="scan_s"):
        change_choices(tmp_path, scan_s=0.1)
    assert read_choices(tmp_path).scan_s == 2


@pytest.mark.parametrize("content", [b"", b"{", b'{"format": 2}', b'{"model": "\xff"}'])
def test_damaged_choices_say_how_to_recover(tmp_path, content):
    (tmp_path / "choices.json").write_bytes(content)
    with pytest.raises(BlinkpilotError, match="Delete it"):
        read_choices(tmp_path)


def test_the_manuals_examples_load(load):
    text = (Path(__file__).parents[2] / "docs" / "configuration.md").read_text()
    examples = re.findall(r"```toml\n(.*?)```", text, re.DOTALL)
    assert examples
    assert all(load(example) != Config() for example in examples)

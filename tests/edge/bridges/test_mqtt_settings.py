"""The bridge's settings, its password's file, and what Home Assistant is told."""

import json
import re
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from jinja2.sandbox import SandboxedEnvironment

from blinkpilot.bridges.mqtt.access import load_access, read_password
from blinkpilot.bridges.mqtt.discovery import Discovery
from blinkpilot.bridges.mqtt.topics import Topics, key_of, status_payload
from blinkpilot.cli import main
from blinkpilot.settings.mqtt import MqttSettings

SECRET = "s3cr3t-wörd"
GOOD = 'broker = "127.0.0.1"\nusername = "ann"\n'


@pytest.fixture
def check(tmp_path, capsys):
    def check(table, password=SECRET, mode=0o600):
        config, secret = tmp_path / "config.toml", tmp_path / "password"
        config.write_text(f"[mqtt]\n{table}", encoding="utf-8")
        secret.write_bytes(password if isinstance(password, bytes) else password.encode())
        secret.chmod(mode)
        status = main(["mqtt", "--config", str(config), "--password-file", str(secret), "--check"])
        said = "".join(capsys.readouterr())
        assert ("s3cr3t" in said, said.count("\n")) == (False, 1)
        return status, said.strip()

    return check


def test_the_port_follows_tls(check):
    assert check(GOOD) == (0, "chair: 127.0.0.1, port 1883, as ann, no TLS")
    assert check('broker = "::1"\ntls = true', "") == (0, "chair: ::1, port 8883, with no user name, with TLS")


def test_a_name_may_be_anything_that_a_phone_types(check):
    name = "Zoë\u00a0\U0001f469\u200d\U0001f9bc"
    assert check(f'{GOOD}name = "{name}"') == (0, f"{name}: 127.0.0.1, port 1883, as ann, no TLS")


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ("", "names no MQTT broker"),
        (f'{GOOD}password = "{SECRET}"', "unknown key 'mqtt.password'"),
        (f"{GOOD}password = {SECRET}", "See line 4"),
        (f'{GOOD}pass = "{SECRET}"', "See line 4"),
        (f'broker = "mqtt://ann:{SECRET}@localhost"', "an address alone"),
        (f"broker = ann:{SECRET}@localhost", "See line 2"),
        ('broker = "localhost:1883"', "an address alone"),
        ('broker = "local..host"', "an address alone"),
        ('broker = "localhost"', "Add username"),
        (f"{GOOD}port = 8883", "Write `tls = true`"),
        (f'{GOOD}ca_file = "ca.pem"', "Write `tls = true`"),
        (f'{GOOD}tls = true\nca_file = "ca.pem"', "Check mqtt.ca_file"),
        (f'{GOOD}tls = true\nca_file = "password"', "holds no certificate"),
        (f'{GOOD}name = "a\\u0000"', "cannot be seen"),
        (f'{GOOD}discovery_prefix = "home/#"', "mqtt.discovery_prefix"),
    ],
)
def test_a_mistake_gets_one_line_that_never_shows_the_password(check, table, advice):
    status, said = check(table)
    assert (status, advice in said) == (1, True), said


@pytest.mark.parametrize(
    ("password", "mode", "advice"),
    [
        (SECRET, 0o644, "chmod 600"),
        (f"ann\n{SECRET}\n", 0o600, "has 2 lines"),
        (SECRET.encode("cp1252"), 0o600, "Save the file as UTF-8"),
        (SECRET * 1000, 0o600, "over the limit"),
    ],
    ids=["public", "two lines", "code page", "huge"],
)
def test_a_bad_password_file_is_refused(check, password, mode, advice):
    status, said = check(GOOD, password, mode)
    assert (status, advice in said) == (1, True), said


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", ["{}", "{}\n", "\r\n{} \r\n\r\n"])
def test_a_password_is_read_however_an_editor_saved_it(tmp_path, encoding, form):
    (path := tmp_path / "password").touch(0o600)
    path.write_bytes(form.format(SECRET).encode(encoding))
    assert read_password(path) == SECRET
    assert SECRET not in repr(load_access(MqttSettings(broker="localhost", username="ann"), tmp_path, path))


NAMES = st.text(min_size=1, max_size=100) | st.sampled_from(["a b", "a_b", "a/b", "a+b", "#", "{{ 7 * 7 }}", "~", "灯"])


@given(NAMES, NAMES)
def test_a_name_is_one_level_of_a_topic_and_no_other_names(name, other):
    assert re.fullmatch(r"[A-Za-z0-9_-]+", key_of(name))
    assert (key_of(name) == key_of(other)) == (name == other)


@given(NAMES)
def test_a_name_reaches_home_assistant_as_text_alone(name):
    discovery = Discovery(MqttSettings(name="Zoë's {{ chair }}"), Topics("Zoë's {{ chair }}"))
    before = set(discovery.messages)
    discovery.add_switch(name)
    (topic,) = set(discovery.messages) - before
    entity = json.loads(discovery.messages[topic])
    assert re.fullmatch(r"homeassistant/event/[\w-]+/[\w-]+/config", topic, re.ASCII)
    assert (entity["name"], entity["device"]["name"]) == (name, "Zoë's {{ chair }}")
    assert not any("template" in key for key in entity)


@pytest.mark.parametrize(("battery", "shown"), [(79.6, "80"), (None, "None")])  # Home Assistant shows None as unknown
def test_the_templates_read_the_status(battery, shown):
    topics = Topics("chair")
    status = SimpleNamespace(state="armed", ready=True, parked=False, battery_percent=battery, switches=())
    entities = [json.loads(payload) for payload in Discovery(MqttSettings(), topics).messages.values()]
    render = lambda text: SandboxedEnvironment().from_string(text).render(value_json=json.loads(status_payload(status)))  # noqa: E731
    values = {it["name"]: render(it["value_template"]) for it in entities if it.get("state_topic") == topics.status}
    assert values == {"State": "armed", "Ready": "ON", "Parked": "OFF", "Headset battery": shown}


def test_an_empty_prefix_turns_discovery_off():
    assert Discovery(MqttSettings(discovery_prefix=""), Topics("chair")).messages == {}

"""The [mqtt] table as a release read it, and the topics and entities that people's automations are written against."""

import asyncio
import json
from pathlib import Path
from types import SimpleNamespace

from blinkpilot.bridges.mqtt.discovery import Discovery
from blinkpilot.bridges.mqtt.orders import ORDERS
from blinkpilot.bridges.mqtt.summons import Summons
from blinkpilot.bridges.mqtt.topics import OFFLINE, ONLINE, Topics, status_payload
from blinkpilot.config import load_config
from blinkpilot.events import Action, Gesture, Say

FOLDER = Path(__file__).with_name("mqtt-1")
MOMENTS = [Gesture(2.0, "jaw clench", 0.9, 1.0, 1.5), Action(2.0, "lamp", True), Say(2.0, "I am thirsty")]
STATUS = SimpleNamespace(state="armed", ready=True, parked=False, battery_percent=80.0, switches=("lamp",))


def published():
    settings = load_config(FOLDER / "config.toml").mqtt
    discovery = Discovery(settings, topics := Topics(settings.name))
    for moment in MOMENTS:
        discovery.hear(moment)
    messages = discovery.messages | dict(map(topics.message, MOMENTS)) | {topics.status: status_payload(STATUS)}
    decoded = {topic: json.loads(payload) for topic, payload in messages.items()}
    return {topic: {key: it for key, it in fields.items() if key != "origin"} for topic, fields in decoded.items()}


def test_the_settings_open():
    it = load_config(FOLDER / "config.toml").mqtt
    assert (it.address, it.username, it.tls, it.ca_file) == (("broker.invalid", 18883), "zoë", True, "ca.pem")
    assert (it.name, it.discovery_prefix, it.single_blinks) == ("Zoë's chair", "house/assistant", True)


def test_every_topic_and_field_is_still_there():
    now = published()
    for topic, fields in json.loads((FOLDER / "topics.json").read_bytes()).items():
        assert {key: now[topic][key] for key in fields} == fields
    assert (Topics("chair").command, set(ORDERS)) == ("blinkpilot/chair/command", {"stop", "park"})
    assert (ONLINE, OFFLINE) == (b"online", b"offline")


def test_a_call_has_the_same_fields():
    sent = []

    async def keep(topic, payload, expiry_s=None):
        sent.append(json.loads(payload))

    (call := Summons("call")).hear("", age_s=100)
    asyncio.run(call.tell(SimpleNamespace(keep=keep)))
    assert (sent[0], sent[1]["on"], sent[1]["reason"]) == ({"on": False}, True, "")
    assert 100 <= sent[1]["age_s"] < 200
    assert sent[1]["at"].endswith("+00:00")

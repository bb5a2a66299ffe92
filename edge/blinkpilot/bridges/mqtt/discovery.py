"""Describing the chair to Home Assistant: one retained message for each entity.

A user's name goes only into `name`, which Home Assistant takes as text, and never into a template.
"""

from importlib.metadata import version
from typing import Any

import msgspec

from blinkpilot.bridges.mqtt.topics import Moment, Topics, key_of
from blinkpilot.events import Action, Gesture
from blinkpilot.settings.mqtt import MqttSettings

_BLINKS = {"blink1": "Single blink", "blink2": "Double blink", "blink3": "Triple blink"}


class Discovery:
    """`messages` holds each payload by its topic. It grows as gestures and switches are first heard of."""

    def __init__(self, settings: MqttSettings, topics: Topics) -> None:
        self.messages: dict[str, bytes] = {}
        self._prefix, self._topics = settings.discovery_prefix, topics
        self._origin = {"name": "Blinkpilot", "sw_version": version("blinkpilot")}
        self._device = {"identifiers": [topics.device_id], "name": settings.name, "model": "Blinkpilot"}
        self._add_summons("call", "Call for help")
        self._add_summons("alarm", "Alarm")
        self._add_reading("sensor", "state", "State", "value_json.state")
        self._add_reading("binary_sensor", "ready", "Ready", _on_if("ready"))
        self._add_reading("binary_sensor", "parked", "Parked", _on_if("parked"))
        percent = {"device_class": "battery", "unit_of_measurement": "%", "state_class": "measurement"}
        self._add_reading("sensor", "battery", "Headset battery", "value_json.battery_percent", **percent)
        for command in ("stop", "park"):
            press = {"command_topic": topics.command, "payload_press": command, "qos": 1}
            self._add("button", command, command.title(), availability_topic=topics.availability, **press)
        self._add_event("say", "Phrase", topics.say, ["say"])
        for name in ["blink1"] * settings.single_blinks + ["blink2", "blink3"]:
            self.add_gesture(name)

    def add_gesture(self, name: str) -> None:
        self._add_event(f"gesture_{key_of(name)}", _BLINKS.get(name, name), self._topics.gesture(name), ["gesture"])

    def add_switch(self, name: str) -> None:
        self._add_event(f"action_{key_of(name)}", name, self._topics.action(name), ["on", "off"])

    def hear(self, moment: Moment) -> None:
        if isinstance(moment, Gesture):
            self.add_gesture(moment.name)
        elif isinstance(moment, Action):
            self.add_switch(moment.switch)

    def _add_event(self, key: str, name: str, topic: str, types: list[str]) -> None:
        """With no availability: coming back from "unavailable" would set off automations as if it had just happened."""
        self._add("event", key, name, state_topic=topic, event_types=types)

    def _add_summons(self, key: str, name: str) -> None:
        """With no availability: a call must go on showing if the chair then drops off the network."""
        topic = f"{self._topics.base}/{key}"
        reading = {"state_topic": topic, "value_template": _template(_on_if("on")), "json_attributes_topic": topic}
        self._add("binary_sensor", key, name, qos=1, **reading)

    def _add_reading(self, component: str, key: str, name: str, value: str, **more: Any) -> None:
        topics = {"state_topic": self._topics.status, "availability_topic": self._topics.availability}
        self._add(component, key, name, value_template=_template(value), **topics, **more)

    def _add(self, component: str, key: str, name: str, **more: Any) -> None:
        if self._prefix:
            device_id = self._topics.device_id
            entity = {"name": name, "unique_id": f"{device_id}.{key}", "device": self._device, "origin": self._origin}
            self.messages[f"{self._prefix}/{component}/{device_id}/{key}/config"] = msgspec.json.encode(entity | more)


def _on_if(field: str) -> str:
    return f"'ON' if value_json.{field} else 'OFF'"


def _template(expression: str) -> str:
    return "{{ " + expression + " }}"

"""The topics, and what is said on each. tests/released pins both."""

import hashlib
import re

import msgspec

from blinkpilot.control.protocol import Status
from blinkpilot.events import Action, Gesture, Say

ONLINE, OFFLINE = b"online", b"offline"

Moment = Gesture | Action | Say


def key_of(name: str) -> str:
    """A user's name as one level of a topic. One that is not plain gets a checksum, so that no two become one."""
    if re.fullmatch(r"[A-Za-z0-9_-]{1,64}", name):
        return name
    plain = "_".join(re.findall(r"[A-Za-z0-9]+", name))[:40]
    return f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:8]}".lstrip("-")


class Topics:
    def __init__(self, name: str) -> None:
        self.device_id, self.base = f"blinkpilot_{key_of(name)}", f"blinkpilot/{key_of(name)}"
        self.availability, self.status = f"{self.base}/availability", f"{self.base}/status"
        self.command, self.say = f"{self.base}/command", f"{self.base}/say"

    def gesture(self, name: str) -> str:
        return f"{self.base}/gesture/{key_of(name)}"

    def action(self, switch: str) -> str:
        return f"{self.base}/action/{key_of(switch)}"

    def message(self, moment: Moment) -> tuple[str, bytes]:
        """Its topic and payload. `event_type` is the key that Home Assistant's events require."""
        match moment:
            case Gesture(name=name, confidence=confidence):
                fields = {"event_type": "gesture", "name": name, "confidence": round(confidence, 2)}
                return self.gesture(name), msgspec.json.encode(fields)
            case Action(switch=switch, on=on):
                return self.action(switch), msgspec.json.encode({"event_type": "on" if on else "off", "switch": switch})
            case Say(text=text):
                return self.say, msgspec.json.encode({"event_type": "say", "text": text})


def status_payload(status: Status) -> bytes:
    """Only what changes seldom, as each change is a message."""
    return msgspec.json.encode(
        {
            "state": status.state,
            "ready": status.ready,
            "parked": status.parked,
            "battery_percent": None if status.battery_percent is None else round(status.battery_percent),
            "switches": sorted(status.switches),
        }
    )

"""The [mqtt] table of the configuration. It has no password, as the configuration is copied into flight records."""

import ipaddress
import re
from typing import Annotated

from msgspec import Meta

from blinkpilot.tomlfile import Section

_HOST_NAME = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_PORT, _TLS_PORT = 1883, 8883

Line = Annotated[str, Meta(min_length=1, max_length=255)]


class MqttSettings(Section, frozen=True):
    broker: Line | None = None  # with none, the bridge is off
    port: Annotated[int, Meta(ge=1, le=65535)] | None = None
    username: Line | None = None
    tls: bool = False
    ca_file: Line | None = None  # the authority that signed the broker's certificate, if the system does not know it
    name: Annotated[str, Meta(min_length=1, max_length=40)] = "chair"
    discovery_prefix: Annotated[str, Meta(pattern=r"^([A-Za-z0-9_-]+(/[A-Za-z0-9_-]+)*)?\Z", max_length=100)] = (
        "homeassistant"  # empty for none
    )
    single_blinks: bool = False  # everyone makes hundreds of them an hour

    def __post_init__(self) -> None:
        if self.broker and not _is_host(self.broker):
            raise ValueError(
                "broker must be a name or an address alone, such as homeassistant.local. The rest has keys of its own"
            )
        for key in ("username", "ca_file", "name"):
            if _CONTROL.search(getattr(self, key) or ""):
                raise ValueError(f"{key} has a character that cannot be seen. Type it again")
        if not self.tls and (self.ca_file or self.port == _TLS_PORT):
            key = "ca_file" if self.ca_file else "port"
            raise ValueError(f"this {key} is for an encrypted connection. Write `tls = true` beside it")

    @property
    def address(self) -> tuple[str, int]:
        return self.broker or "", self.port or (_TLS_PORT if self.tls else _PORT)


def _is_host(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return bool(_HOST_NAME.fullmatch(text))
    return True

"""The NetworkManager profiles that the console makes. See nm-settings-dbus(5)."""

import re
from typing import Any

from dbus_fast import Variant

from blinkpilot.console.system.card import OWN_ADDRESS, Hotspot
from blinkpilot.errors import BlinkpilotError

Profile = dict[str, dict[str, Variant]]
WIRELESS, _SECURITY = "802-11-wireless", "802-11-wireless-security"
_SIGNATURES = {bool: "b", int: "u", str: "s", bytes: "ay", list: "as"}
_CHANNELS = {"a": 36, "bg": 6}  # allowed in every country that allows the band
_PMF_DISABLED = 1


def hotspot_profile(hotspot: Hotspot, band: str) -> Profile:
    """WPA2 with CCMP alone. The Pi's radio fails as an access point with protected management frames."""
    address = {"address": Variant("s", OWN_ADDRESS), "prefix": Variant("u", 24)}
    ciphers = {"proto": ["rsn"], "pairwise": ["ccmp"], "group": ["ccmp"], "pmf": Variant("i", _PMF_DISABLED)}
    return _typed(
        {
            "connection": {"id": hotspot.name, "type": WIRELESS, "autoconnect": False},
            WIRELESS: {"ssid": hotspot.name.encode(), "mode": "ap", "band": band, "channel": _CHANNELS[band]},
            _SECURITY: {"key-mgmt": "wpa-psk", "psk": hotspot.password, **ciphers},
            "ipv4": {"method": "shared", "address-data": Variant("aa{sv}", [address])},
            "ipv6": {"method": "ignore"},
        }
    )


def home_profile(ssid: bytes, password: str, security: str | None) -> Profile:
    """`security` is None for a network that was not seen, which may be a hidden one."""
    _check(ssid, password, security)
    tables: dict[str, dict[str, Any]] = {
        "connection": {"id": name_of(ssid), "type": WIRELESS},
        WIRELESS: {"ssid": ssid, "mode": "infrastructure", "hidden": security is None},
    }
    if password and security != "open":
        tables[_SECURITY] = {"key-mgmt": security or "wpa-psk", "psk": password}
    return _typed(tables)


def name_of(ssid: bytes) -> str:
    """A network's name is any 32 bytes."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in ssid.decode(errors="replace"))


def _check(ssid: bytes, password: str, security: str | None) -> None:
    if not 1 <= len(ssid) <= 32:
        raise BlinkpilotError("A network's name has 1 to 32 characters. Type it as the phone's Wi-Fi list shows it.")
    if security == "unsupported":
        raise BlinkpilotError("That network needs a user name, or is of an old and unsafe kind. Choose another.")
    if security == "open" or not (security or password):
        return
    fits = (1 if security == "sae" else 8) <= len(password.encode()) <= 63 or re.fullmatch("[0-9A-Fa-f]{64}", password)
    if not (fits and password.isprintable()):
        raise BlinkpilotError("A Wi-Fi password has 8 to 63 characters. It is often printed on the router.")


def _typed(tables: dict[str, dict[str, Any]]) -> Profile:
    def typed(value: Any) -> Variant:
        return value if isinstance(value, Variant) else Variant(_SIGNATURES[type(value)], value)

    return {name: {key: typed(value) for key, value in table.items()} for name, table in tables.items()}

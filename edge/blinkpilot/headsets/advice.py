"""What to do about a link that fails. A carer reads the advice on a phone; `doctor` adds the hint, for a maker."""

_HINTS: dict[str, str] = {}


def _advice(for_carer: str, for_maker: str) -> str:
    _HINTS[for_carer] = for_maker
    return for_carer


def with_hint(advice: str) -> str:
    return f"{advice} {_HINTS[advice]}" if advice in _HINTS else advice


_RESTART, _ASK = "Switch Blinkpilot off and on.", "Ask whoever installed it."

SWITCH_ON = "Switch the headset on, check its battery, and bring it closer."
KEEP_NEAR = "Check the headset's battery, and keep it near."
OFF_AND_ON = _advice(
    "Switch the headset off and on, and keep it near.", "On a Pi, try with Wi-Fi off or with a USB Bluetooth adapter."
)
NOT_IN_REACH = _advice(
    "Switch the headset on, bring it closer, and close any app that is connected to it.",
    "Check `address` under [source] against the headsets that `blinkpilot doctor` finds in reach.",
)
TAKEN = "Another program or device is connected to the headset. Close it, or switch the headset off and on."
WRONG_KIND = _advice(
    "Switch the headset off and on, and check under Device that this kind of headset is chosen.",
    "For a BLE headset, also clear its cache: bluetoothctl remove ADDRESS",
)
PAIR = _advice(
    "Pair the headset again, under Device in the console.",
    "Or in bluetoothctl, `remove`, `scan on`, `pair` (PIN 0000) and `trust` it. Then check source.rfcomm_channel.",
)

BLUETOOTH_OFF = _advice(
    "Switch Bluetooth on by searching for the headset, under Device in the console.",
    "Or run: sudo rfkill unblock bluetooth && bluetoothctl power on",
)
BLUETOOTH_STUCK = _advice(
    f"Check that any Bluetooth adapter is plugged in. {_RESTART}",
    "Check source.adapter, and that Bluetooth is running: sudo systemctl restart bluetooth",
)
BLUETOOTH_FORBIDDEN = _advice(
    f"Blinkpilot is not allowed to use Bluetooth. {_ASK}",
    "Allow AF_BLUETOOTH in the service's RestrictAddressFamilies.",
)
BLUETOOTH_MISSING = _advice(
    f"Blinkpilot's system has no Bluetooth. {_ASK}",
    "Its kernel offers none here: run outside any container, and load the rfcomm module.",
)

PLUG_IN = _advice(
    "Plug the dongle in, or choose the headset under Device in the console.",
    "Check the path in `address` under [source], or give a Bluetooth headset's address there.",
)
PORT_IN_USE = _advice(
    f"Close the other program that is using the headset. If there is none: {_RESTART.lower()}",
    "The service may have it: sudo systemctl stop blinkpilot",
)
PORT_FORBIDDEN = _advice(
    f"Blinkpilot is not allowed to use the dongle. {_ASK}",
    "Add this user to the dialout group (sudo adduser $USER dialout), and log in again.",
)

LSL_NOT_FOUND = _advice(
    f"Switch the headset on. If it is on: {_RESTART.lower()}",
    "Start the program that publishes the stream on this machine, and check its name in `address` under [source].",
)
LSL_FORBIDDEN = _advice(
    f"Blinkpilot is not allowed to listen for the headset's program. {_ASK}",
    "The service needs IP on loopback: see docs/headsets.md.",
)
LSL_SEVERAL = _advice(
    f"Two programs send a signal under one name. {_RESTART}", "Stop one of them, or give its stream another name."
)
LSL_UNFIT = _advice(
    f"The headset's program sends the wrong kind of data. {_ASK}", "Name its stream of raw EEG in `address`."
)
LSL_NO_UNIT = _advice(
    f"The size of the headset's signal is not set. {_ASK}",
    "Set `uv_per_unit` under [source] to the microvolts that a value of 1 stands for.",
)

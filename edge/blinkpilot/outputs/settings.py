"""The [outputs] table: what is wired to which pin. See docs/wiring.md."""

from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta
from msgspec.structs import asdict, force_setattr

from blinkpilot.outputs.drivers import AnyWiring
from blinkpilot.outputs.drivers.half_bridges import Bts7960
from blinkpilot.outputs.drivers.relays import Relays
from blinkpilot.outputs.drivers.sabertooth import Sabertooth
from blinkpilot.outputs.drivers.servo import PulseUs, Servo
from blinkpilot.outputs.pins import FIRST_PIN, LAST_PIN, Library
from blinkpilot.tomlfile import Section

_UART_PINS = (14, 15)
HEADER_UARTS = ("/dev/serial0", "/dev/ttyAMA0", "/dev/ttyS0")


class PinUse(NamedTuple):
    key: str  # as the user wrote it, from [outputs] down
    number: int
    safe_level: bool | None  # None for an input


class Directions(Section, frozen=True, kw_only=True):
    forward: int | None = None
    reverse: int | None = None
    left: int | None = None
    right: int | None = None

    def fitted(self) -> dict[str, int]:
        return {name: number for name, number in asdict(self).items() if number is not None}


class Lights(Directions, frozen=True, kw_only=True):
    status: int | None = None


class Switch(Section, frozen=True, kw_only=True):
    pin: int
    active_low: bool = False
    servo_us: tuple[PulseUs, PulseUs] | None = None  # a servo's pulse when off, and when on

    def __post_init__(self) -> None:
        if self.servo_us and (self.active_low or self.servo_us[0] == self.servo_us[1]):
            raise ValueError("a servo takes two different pulse widths, off then on, and no active_low")


class Motors(Section, frozen=True, kw_only=True):
    left: AnyWiring | None = None
    right: AnyWiring | None = None
    throttle: AnyWiring | None = None  # a single motor, or forward and reverse on a steered vehicle
    steering: AnyWiring | None = None
    enable: int | None = None  # the drivers' STBY or EN inputs
    brake: int | None = None  # high releases the brakes
    brake_release_s: Annotated[float, Meta(ge=0, le=0.5)] = 0.1  # how long they take to come off

    def __post_init__(self) -> None:
        if self.brake is not None and not self.fitted():
            raise ValueError("a brake needs its motors. Name them too, as in deploy/examples/wheelchair.toml")
        if bool(self.left) != bool(self.right) or (self.left and (self.throttle or self.steering)):
            raise ValueError("give both left and right, or else throttle (a single motor), steering, or those two")
        for role, wiring in self.fitted().items():
            allowed = ("left", "right") if role == "steering" else ("forward", "reverse")
            if isinstance(wiring, Relays) and not set() < wiring.safe_levels().keys() <= set(allowed):
                raise ValueError(f"the relays of '{role}' take the keys {' and '.join(allowed)}")
        self._check_sabertooths()

    def fitted(self) -> dict[str, AnyWiring]:
        roles = {"left": self.left, "right": self.right, "throttle": self.throttle, "steering": self.steering}
        return {role: wiring for role, wiring in roles.items() if wiring}

    def sabertooths(self) -> list[Sabertooth]:
        return [wiring for wiring in self.fitted().values() if isinstance(wiring, Sabertooth)]

    def directions(self) -> tuple[str, ...]:
        """The ways in which these motors can go."""
        ways = ("forward", "left", "right", "reverse")
        if self.left:
            return ways
        possible: set[str] = set()
        for wiring, pair in ((self.throttle, {"forward", "reverse"}), (self.steering, {"left", "right"})):
            if wiring:
                possible |= wiring.safe_levels().keys() if isinstance(wiring, Relays) else pair
        return tuple(way for way in ways if way in possible)

    def _check_sabertooths(self) -> None:
        match self.sabertooths():
            case [one, other] if one.port == other.port:
                if (one.address, one.channel) == (other.address, other.channel):
                    raise ValueError(f"both motors are on channel {one.channel} of one Sabertooth. Use 1 and 2")
                if one.baud != other.baud:
                    raise ValueError(f"both motors are on {one.port}, so they need the same baud")


_WHEELCHAIR = {
    "motors": Motors(left=Bts7960(rpwm=12, lpwm=13), right=Bts7960(rpwm=16, lpwm=17), enable=22),
    "stop_switch": 26,
    "heartbeat": 27,
    "buzzer": 18,
    "lights": Lights(status=21, forward=23, left=24, right=25, reverse=20),
}


class OutputSettings(Section, frozen=True, kw_only=True):
    """With no pin named this is the wheelchair. With any named, it is the whole wiring: no other pin is touched."""

    motors: Motors = Motors()
    switches: dict[str, Switch] = msgspec.field(default_factory=dict)
    stop_switch: int | bool | None = None  # false says that there is none
    bumpers: Directions = Directions()
    heartbeat: int | None = None
    relay_readback: int | None = None  # a contact to ground that is closed while the power relay is out
    shutdown_button: int | None = None  # read by the kernel, not by us
    lights: Lights = Lights()
    buzzer: int | None = None
    buzzer_type: Literal["passive", "active"] = "passive"
    speech: bool = False
    speech_device: Annotated[str, Meta(pattern=r"^\w[\w:=,.-]{0,99}\Z")] | None = None  # as ALSA names it
    pin_library: Library = "auto"

    def __post_init__(self) -> None:
        if self.stop_switch is True:
            raise ValueError("stop_switch takes a pin number, or false if there is none")
        if self.stop_switch is None and not self.pins() and not self.motors.fitted():
            for key, value in _WHEELCHAIR.items():
                force_setattr(self, key, value)
        if self.stop_switch is None and self.motors.fitted():
            raise ValueError("motors need a stop_switch. Give its pin, or write stop_switch = false to go without")
        if self.relay_readback is not None and self.heartbeat is None:
            raise ValueError("relay_readback watches the heartbeat's relay, so it needs the heartbeat's pin too")
        self._check_pins()

    def pins(self) -> list[PinUse]:
        """Every pin in use, those that cut the power first."""
        uses = [("heartbeat", self.heartbeat, False), ("motors.brake", self.motors.brake, False)]
        uses += [("motors.enable", self.motors.enable, False)]
        for role, wiring in self.motors.fitted().items():
            uses += [(f"motors.{role}.{key}", *level) for key, level in wiring.safe_levels().items()]
        uses += [(f"switches.{name}.pin", switch.pin, switch.active_low) for name, switch in self.switches.items()]
        uses += [(f"lights.{name}", number, False) for name, number in self.lights.fitted().items()]
        uses += [("buzzer", self.buzzer, False)]
        pins = [PinUse(key, number, level) for key, number, level in uses if number is not None]
        if self.stop_switch is not None and self.stop_switch is not False:
            pins.append(PinUse("stop_switch", self.stop_switch, None))
        if self.relay_readback is not None:
            pins.append(PinUse("relay_readback", self.relay_readback, None))
        return pins + [PinUse(f"bumpers.{name}", number, None) for name, number in self.bumpers.fitted().items()]

    def servo_pins(self) -> list[int]:
        motors = [wiring.pin for wiring in self.motors.fitted().values() if isinstance(wiring, Servo)]
        return motors + [switch.pin for switch in self.switches.values() if switch.servo_us]

    def _check_pins(self) -> None:
        taken = {
            number: f"the serial port {wiring.port}"
            for wiring in self.motors.sabertooths()
            if wiring.port in HEADER_UARTS
            for number in _UART_PINS
        }
        button = [] if self.shutdown_button is None else [PinUse("shutdown_button", self.shutdown_button, None)]
        for key, number, _ in self.pins() + button:
            if not FIRST_PIN <= number <= LAST_PIN:
                raise ValueError(
                    f"{key} is {number}. Give a GPIO (BCM) number from {FIRST_PIN} to {LAST_PIN}, "
                    "which is not the pin's position on the header"
                )
            if number in taken:
                raise ValueError(f"GPIO {number} is used twice, by {taken[number]} and by {key}. Move one of them")
            taken[number] = key

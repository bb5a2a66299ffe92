import pytest
from hypothesis import given
from hypothesis import strategies as st

from blinkpilot.errors import BlinkpilotError
from blinkpilot.outputs.settings import OutputSettings
from blinkpilot.tomlfile import convert

STOP = "stop_switch = 26\n"
L298N = '{ driver = "l298n", pwm = 12, in1 = 17, in2 = 27 }'


def sabertooth(channel, more=""):
    return f'{{ driver = "sabertooth", port = "/dev/serial0", channel = {channel}{more} }}'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("buzzer = 17\nswitches.lamp.pin = 17", ["GPIO 17", "buzzer", "switches.lamp.pin"]),
        (f"stop_switch = 12\nmotors.throttle = {L298N}", ["GPIO 12", "stop_switch", "motors.throttle.pwm"]),
        (f"{STOP}motors.left = {L298N}\nmotors.right = {L298N}", ["motors.left.pwm", "motors.right.pwm"]),
        ("lights.left = 5\nbumpers.left = 5", ["lights.left", "bumpers.left"]),
        ("heartbeat = 40", ["heartbeat is 40", "2 to 27"]),
        ("lights.status = -3", ["lights.status is -3"]),
        ("stop_switch = 0", ["stop_switch is 0"]),
        ("stop_switch = true", ["stop_switch", "pin number"]),
        ("buzzer = true", ["buzzer"]),
        ("buzer = 4", ["buzer", "buzzer"]),
        (f"motors.throttle = {L298N}", ["stop_switch = false"]),
        (f"{STOP}motors.left = {L298N}", ["both left and right"]),
        (f'{STOP}motors.throttle = {{ driver = "l298n", pwm = 12, in1 = 17 }}', ["motors.throttle", "in2"]),
        (f'{STOP}motors.throttle = {{ driver = "l293", pwm = 12 }}', ["motors.throttle.driver", "l293"]),
        (f'{STOP}motors.throttle = {{ driver = "relays", left = 5 }}', ["throttle", "forward and reverse"]),
        (f'{STOP}motors.steering = {{ driver = "relays" }}', ["steering", "left and right"]),
        (f'{STOP}motors.steering = {{ driver = "servo", pin = 5, travel_us = 1200 }}', ["travel_us", "2500"]),
        (f"{STOP}motors.left = {sabertooth(1)}\nmotors.right = {sabertooth(1)}", ["channel 1"]),
        (f"{STOP}motors.left = {sabertooth(1)}\nmotors.right = {sabertooth(2, ', baud = 19200')}", ["same baud"]),
        (f"stop_switch = 14\nmotors.throttle = {sabertooth(1)}", ["GPIO 14", "/dev/serial0", "stop_switch"]),
        ("motors.brake = 19", ["brake needs its motors"]),
        ("relay_readback = 4", ["relay_readback", "heartbeat"]),
        ("shutdown_button = 26", ["GPIO 26", "stop_switch", "shutdown_button"]),
        ('speech_device = "-w file"', ["speech_device"]),
        ('pin_library = "pigpio"', ["pin_library", "pigpio"]),
        ("switches.arm = { pin = 5, servo_us = [1500, 1500] }", ["two different"]),
    ],
)
def test_a_mistake_is_refused_by_name(settings, text, words):
    with pytest.raises(BlinkpilotError) as refusal:
        settings(text)
    assert [word for word in words if word not in str(refusal.value)] == []


def test_a_table_that_names_no_pin_is_the_wheelchair(settings):
    assert settings("speech = true").pins() == OutputSettings().pins()
    assert list(OutputSettings().motors.fitted()) == ["left", "right"]


def test_a_table_that_names_a_pin_touches_no_other(settings):
    assert [pin.number for pin in settings("switches.lamp.pin = 12").pins()] == [12]
    assert settings("stop_switch = false").pins() == []


@pytest.mark.parametrize(
    ("motors", "directions"),
    [
        (f"throttle = {L298N}", ("forward", "reverse")),
        ('throttle = { driver = "relays", forward = 5 }', ("forward",)),
        (f'throttle = {L298N}\nsteering = {{ driver = "servo", pin = 5 }}', ("forward", "left", "right", "reverse")),
        ("", ()),
    ],
)
def test_the_wiring_decides_the_directions(settings, motors, directions):
    assert settings(f"{STOP}[motors]\n{motors}").motors.directions() == directions


@given(st.lists(st.integers(-2, 30), min_size=4, max_size=4))
def test_pins_are_accepted_exactly_when_they_are_distinct_and_on_the_header(numbers):
    table = dict(zip(("buzzer", "heartbeat", "stop_switch"), numbers, strict=False))
    table["switches"] = {"lamp": {"pin": numbers[3]}}
    try:
        accepted = sorted(pin.number for pin in convert(table, OutputSettings, "outputs").pins())
    except BlinkpilotError:
        accepted = None
    assert accepted == (sorted(numbers) if len(set(numbers) & set(range(2, 28))) == 4 else None)

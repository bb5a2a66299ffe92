"""The lines of /boot/firmware/config.txt that a wiring needs."""

from blinkpilot.outputs.pins import PWM_PINS
from blinkpilot.outputs.settings import OutputSettings

SHUTDOWN_HOLD_MS = 2000  # so that a knock does not strand the wearer


def boot_lines(settings: OutputSettings) -> list[str]:
    lines = ["dtparam=strict_gpiod"]
    if pins := sorted(set(settings.servo_pins()) & set(PWM_PINS)):
        overlay = f"pwm,pin={pins[0]},func=4" if len(pins) == 1 else "pwm-2chan,pin=12,func=4,pin2=13,func2=4"
        lines += ["dtparam=audio=off", f"dtoverlay={overlay}"]  # the headphone jack would play through the same PWM
    if pin := settings.shutdown_button:
        lines.append(f"dtoverlay=gpio-shutdown,gpio_pin={pin},debounce={SHUTDOWN_HOLD_MS}")
    return lines

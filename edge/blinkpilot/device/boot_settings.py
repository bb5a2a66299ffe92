"""The lines of /boot/firmware/config.txt that a configuration needs."""

from blinkpilot.config import Config
from blinkpilot.outputs.pins import PWM_PINS

SHUTDOWN_HOLD_MS = 2000  # so that a knock does not strand the wearer


def boot_lines(config: Config) -> list[str]:
    lines = ["dtparam=strict_gpiod"]
    if pins := sorted(set(config.outputs.servo_pins()) & set(PWM_PINS)):
        overlay = f"pwm,pin={pins[0]},func=4" if len(pins) == 1 else "pwm-2chan,pin=12,func=4,pin2=13,func2=4"
        lines += ["dtparam=audio=off", f"dtoverlay={overlay}"]  # the headphone jack would play through the same PWM
    if pin := config.outputs.shutdown_button:
        lines.append(f"dtoverlay=gpio-shutdown,gpio_pin={pin},debounce={SHUTDOWN_HOLD_MS}")
    if config.keyboard.usb:  # never otherwise: a Zero's only USB port would stop taking dongles
        lines.append("dtoverlay=dwc2,dr_mode=peripheral")
    return lines

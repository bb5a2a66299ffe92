"""In a guest: a device with one key, KEY_POWER, as the gpio-shutdown overlay makes, pressed again and again."""

import fcntl
import os
import struct
import time

_EV_KEY, _KEY_POWER = 1, 116
_SET_EVBIT, _SET_KEYBIT, _DEV_SETUP, _DEV_CREATE = 0x40045564, 0x40045565, 0x405C5503, 0x5501

if __name__ == "__main__":
    device = os.open("/dev/uinput", os.O_WRONLY)
    fcntl.ioctl(device, _SET_EVBIT, _EV_KEY)
    fcntl.ioctl(device, _SET_KEYBIT, _KEY_POWER)
    fcntl.ioctl(device, _DEV_SETUP, struct.pack("4H80sI", 0x19, 1, 1, 1, b"shutdown_button", 0))
    fcntl.ioctl(device, _DEV_CREATE)
    for down in (1, 0) * 100:  # logind takes a while to find a new device
        time.sleep(1)
        os.write(device, struct.pack("qqHHi", 0, 0, _EV_KEY, _KEY_POWER, down) + bytes(24))

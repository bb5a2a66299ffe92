"""Making the USB gadget in configfs, which takes root. See the kernel's gadget_configfs and gadget_hid pages."""

from pathlib import Path

from blinkpilot.bridges.keyboard.hid import PRODUCT_ID, REPORT_BYTES, VENDOR_ID, descriptor
from blinkpilot.errors import BlinkpilotError

_GADGET = Path("/sys/kernel/config/usb_gadget/blinkpilot")
_CONTROLLERS = Path("/sys/class/udc")
_FUNCTION, _ENGLISH = "functions/hid.keyboard", "strings/0x409"


def make_gadget(name: str) -> None:
    """Does nothing if it is made already."""
    if not (controller := min(_CONTROLLERS.glob("*"), default=None)):
        raise BlinkpilotError(
            "this machine has no USB port that can act as a keyboard. On a Pi Zero 2 W, 3A+, 4 or 5, add "
            "dtoverlay=dwc2,dr_mode=peripheral to /boot/firmware/config.txt and restart. Or set keyboard.usb = false."
        )
    try:
        if not (link := _GADGET / "configs/c.1/hid.keyboard").is_symlink():
            _describe(name)
            link.symlink_to(_GADGET / _FUNCTION)
        if not (_GADGET / "UDC").read_text().strip():
            (_GADGET / "UDC").write_text(controller.name)
    except OSError as error:
        raise BlinkpilotError(
            f"cannot make the USB keyboard in {_GADGET}: {error.strerror}. It needs root and the libcomposite "
            "module, and no other gadget may hold the port."
        ) from None


def _describe(name: str) -> None:
    attributes = {
        "idVendor": VENDOR_ID,
        "idProduct": PRODUCT_ID,
        f"{_ENGLISH}/manufacturer": "Blinkpilot",
        f"{_ENGLISH}/product": name,
        "configs/c.1/bmAttributes": 0xC0,  # self-powered: a tablet refuses a keyboard that asks for a Pi's current
        "configs/c.1/MaxPower": 2,
        f"{_FUNCTION}/subclass": 1,  # boot protocol
        f"{_FUNCTION}/protocol": 1,  # keyboard
        f"{_FUNCTION}/report_length": REPORT_BYTES,
        f"{_FUNCTION}/no_out_endpoint": 1,  # or the host's reports of its lights would pile up unread
    }
    for path, value in attributes.items():
        (_GADGET / path).parent.mkdir(parents=True, exist_ok=True)
        (_GADGET / path).write_text(str(value), "utf-8")
    (_GADGET / _FUNCTION / "report_desc").write_bytes(descriptor())

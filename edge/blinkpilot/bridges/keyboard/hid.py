"""A plain keyboard, as the HID specification describes one: its report descriptor, and its reports."""

REPORT_BYTES = 8
RELEASED = bytes(REPORT_BYTES)
VENDOR_ID, PRODUCT_ID = 0x1D6B, 0x0104  # the Linux Foundation's, for gadgets

_BEGIN = "05 01  09 06  a1 01"  # Generic Desktop, Keyboard, an application collection
_FIELDS = (
    "05 07  19 e0  29 e7  15 00  25 01  75 01  95 08  81 02",  # in: eight modifiers, a bit each
    "75 08  95 01  81 01",  # in: a reserved byte
    "05 08  19 01  29 05  75 01  95 05  91 02  75 03  95 01  91 01",  # out: five lights, and padding
    "05 07  19 00  29 65  15 00  25 65  75 08  95 06  81 00",  # in: up to six keys, a byte each
)
_END = "c0"


def descriptor(report_id: int | None = None) -> bytes:
    numbering = f"85 {report_id:02x}" if report_id else ""
    return bytes.fromhex(" ".join((_BEGIN, numbering, *_FIELDS, _END)))


def pressed(usage: int) -> bytes:
    return bytes((0, 0, usage)).ljust(REPORT_BYTES, b"\0")

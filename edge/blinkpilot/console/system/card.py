"""What the printed card says: the device's own Wi-Fi, and the console's addresses."""

import hmac
import io
from dataclasses import dataclass
from typing import Self

import segno
from segno.helpers import make_wifi_data

OWN_ADDRESS = "10.42.0.1"
NAME_PREFIX = "Blinkpilot-"
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that is misread as another


@dataclass(frozen=True)
class Hotspot:
    name: str
    password: str

    @classmethod
    def of(cls, token: str) -> Self:
        """Made from the console's token, which it does not reveal. So a new token voids the whole of a lost card.

        Cards are printed once and kept: this must give the same in every release.
        """
        digest = hmac.digest(token.encode(), b"blinkpilot hotspot", "sha256")
        letters = "".join(_LETTERS[byte % len(_LETTERS)] for byte in digest[:16])
        groups = (letters[start : start + 4] for start in range(0, len(letters), 4))
        return cls(NAME_PREFIX + digest[-2:].hex().upper(), "-".join(groups))

    @property
    def code(self) -> str:
        """What a phone's camera takes as an offer to join."""
        return make_wifi_data(self.name, self.password, "WPA")


def picture_of(code: str) -> bytes:
    """An SVG that fills whatever space it is given."""
    picture = io.BytesIO()
    segno.make_qr(code, error="m").save(picture, kind="svg", light="#fff", omitsize=True)
    return picture.getvalue()

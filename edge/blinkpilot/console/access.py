"""Who may use the console: this machine alone, or on a network whoever holds the token."""

import ipaddress
import os
import re
import secrets
import socket
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from blinkpilot.errors import BlinkpilotError
from blinkpilot.storage import draft_of

COOKIE = "blinkpilot"
_COOKIE_LIFE_S = 400 * 86400  # the longest that browsers allow
_TOKEN = re.compile(r"[\w-]{22,128}", re.ASCII)
_HOST = re.compile(r"(?:\[(?P<v6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d+)?", re.ASCII)
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_UNPAIRED_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>Blinkpilot</title>
<main><h1>This phone is not paired yet</h1>
<p>Open the camera, and scan the QR code on the card that came with Blinkpilot.</p>
<p>If the card is lost, a phone that is paired can show it again, under More and then Device.</p></main>"""


@dataclass(frozen=True)
class Access:
    host: str  # the address listened on
    token: str | None = None  # None only on loopback

    def middleware(self) -> Middleware:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            return self._refusal(request) or self._pairing(request) or await handler(request)

        return guard

    def _refusal(self, request: web.Request) -> web.Response | None:
        if not self._is_our_name(request):
            return web.json_response({"error": "Open the console at the address that it printed."}, status=403)
        if _is_from_another_site(request):
            return web.json_response({"error": "Other sites may not use the console."}, status=403)
        return None

    def _is_our_name(self, request: web.Request) -> bool:
        """Otherwise a site could point its own name at this address, and so pass for our origin."""
        match = _HOST.fullmatch(request.headers.get("Host", "").lower())
        names = {"localhost", "127.0.0.1", "::1", self.host.lower()}
        if self.token and (reached_at := request.get_extra_info("sockname")):
            names |= {reached_at[0], socket.gethostname().lower(), _local_name()}
        return match is not None and (match["v6"] or match["name"]) in names

    def _pairing(self, request: web.Request) -> web.Response | None:
        """Trades the token in the QR code's address for a cookie, and turns away whoever has neither."""
        if self.token is None:
            return None
        if request.path == "/" and self._is_token(request.query.get("token", "")):
            response = web.Response(status=303, headers={"Location": "/"})
            response.set_cookie(COOKIE, self.token, max_age=_COOKIE_LIFE_S, httponly=True, samesite="Lax")
            return response
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if self._is_token(bearer) or self._is_token(request.cookies.get(COOKIE, "")):
            return None
        if request.path == "/":
            return web.Response(status=401, text=_UNPAIRED_PAGE, content_type="text/html")
        return web.json_response({"error": "This phone is not paired. Scan the QR code on the card."}, status=401)

    def _is_token(self, given: str) -> bool:
        return given.isascii() and secrets.compare_digest(given, self.token or "")

    def address(self, port: int) -> str:
        """Where to open the page, without the token."""
        host = _local_name() if self.host in ("0.0.0.0", "::") else self.host
        return f"http://{f'[{host}]' if ':' in host else host}:{port}/"


def access_for(host: str, data_dir: Path) -> Access:
    return Access(host, None if _is_loopback(host) else _token(data_dir / "console-token"))


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)


def _is_from_another_site(request: web.Request) -> bool:
    own_origin = f"http://{request.host}".lower()
    if request.headers.get("Origin", own_origin).lower() != own_origin:
        return True
    # Images and scripts send no Origin. A link to the page itself is welcome from anywhere.
    return request.path != "/" and request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _local_name() -> str:
    """The name that the machine answers to over mDNS, which outlasts a change of its address."""
    return f"{socket.gethostname().partition('.')[0].lower()}.local"


def _token(path: Path) -> str:
    try:
        if not path.exists():
            _write_new_token(path)
        token = path.read_text("ascii", "replace").strip()
    except OSError as error:
        raise BlinkpilotError(f"cannot use {path}: {error.strerror}. Run this as the user who owns it.") from None
    if not _TOKEN.fullmatch(token):
        raise BlinkpilotError(f"{path} does not hold a token. Delete it, then pair each phone again with --pair.")
    return token


def _write_new_token(path: Path) -> None:
    """The service and `--pair` may both get here at once: the first link wins, and it is never half written."""
    draft = draft_of(path)
    draft.touch(0o600, exist_ok=False)
    try:
        with draft.open("w") as file:
            print(secrets.token_urlsafe(18), file=file, flush=True)
            os.fsync(file.fileno())
        path.hardlink_to(draft)
    except FileExistsError:
        pass
    finally:
        draft.unlink()

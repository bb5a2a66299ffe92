"""Shutting down, through systemd-logind. The daemon is stopped on the way, which leaves the outputs safe."""

from blinkpilot.systembus import reaching

_SERVICE = "org.freedesktop.login1"


async def shut_down() -> None:
    async with reaching("The power service", _SERVICE, "/org/freedesktop/login1", f"{_SERVICE}.Manager") as manager:
        await manager.call("PowerOff", "b", False)

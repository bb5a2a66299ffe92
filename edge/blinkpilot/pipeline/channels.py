"""Which of a source's channels show blinks, and which way the blinks go."""

from blinkpilot.errors import BlinkpilotError
from blinkpilot.pipeline.settings import BlinkSettings
from blinkpilot.profiles import profile_of
from blinkpilot.stream import StreamInfo, channel_key

_OVER_THE_EYES = ("Fp1", "Fp2", "Fpz")


def blink_channels(info: StreamInfo, blink: BlinkSettings) -> list[int]:
    """Those that are set, or else the headset's own. Of an unknown headset: those over the eyes, or its only one."""
    if blink.channels:
        return info.find(blink.channels)
    profile = profile_of(info.headset)
    present = {channel_key(name) for name in info.channels}
    usual = profile.blink_channels if profile else _OVER_THE_EYES
    if names := [name for name in usual if channel_key(name) in present]:
        return info.find(names)
    if profile:
        raise BlinkpilotError(
            f"a {profile.name} shows blinks at {' or '.join(usual)}, but the signal has "
            f"{', '.join(info.channels)}. Set `channels` under [blink] to those nearest the eyes."
        )
    if len(info.channels) > 1:
        raise BlinkpilotError(
            f"the signal does not say which headset made it, and has no channel named {' or '.join(usual)}. "
            "Give --headset, or set `channels` under [blink] to those nearest the eyes."
        )
    return [0]


def blink_sign(info: StreamInfo, blink: BlinkSettings, calibrated: str | None = None) -> int:
    """+1 for up and -1 for down: as set, or else as calibrated, or else the headset's own. 0 if none of them says."""
    profile = profile_of(info.headset)
    name = calibrated if blink.sign == "auto" else blink.sign
    return {"up": 1, "down": -1}.get(name or "", profile.blink_sign if profile else 0)

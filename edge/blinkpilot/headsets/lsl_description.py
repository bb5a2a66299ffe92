"""What an LSL stream says of itself, in its XML, with the settings taking precedence."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from blinkpilot.headsets import advice
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.profiles import profile_of
from blinkpilot.stream import Floats, StreamInfo, channel_key

MAX_CHANNELS, MAX_RATE_HZ = 256, 16_384

_UV_PER_UNIT = {
    name: uv
    for uv, short, prefix in ((1e-3, "nv", "nano"), (1.0, "uv", "micro"), (1e3, "mv", "milli"), (1e6, "v", ""))
    for name in (short, f"{prefix}volt", f"{prefix}volts")
} | {"μv": 1.0, "-9": 1e-3, "-6": 1.0, "-3": 1e3, "0": 1e6}  # MNE-LSL writes the power of ten


@dataclass(frozen=True)
class Description:
    info: StreamInfo
    zero: float  # in the stream's own unit, half way between its rails
    uv_per_unit: Floats  # for each channel


def describe(xml: Element, settings: SourceSettings) -> Description:
    """Raises LinkError for a stream that is no EEG, or whose unit is unknown."""
    count, rate_hz = int(xml.findtext("channel_count", "0")), float(xml.findtext("nominal_srate", "0"))
    if xml.findtext("channel_format") == "string" or not (0 < count <= MAX_CHANNELS and 0 < rate_hz <= MAX_RATE_HZ):
        limits = f"{MAX_CHANNELS} channels of numbers at a steady rate up to {MAX_RATE_HZ} Hz"
        raise LinkError(f"the stream {settings.where} is not at most {limits}", advice.LSL_UNFIT, "start")
    channels = (xml.findall("desc/channels/channel") + [Element("channel")] * count)[:count]
    uv_per_unit = _scales(channels, settings)
    low, high = settings.rails or _converter_range(xml) or (0.0, 0.0)
    profile = profile_of(xml.findtext("desc/manufacturer") or xml.findtext("desc/acquisition/manufacturer"))
    full_scale_uv = float((high - low) / 2 * uv_per_unit[0]) or None
    info = StreamInfo(rate_hz, _names(channels), profile.name if profile else None, full_scale_uv)
    return Description(info, (low + high) / 2, uv_per_unit)


def _names(channels: list[Element]) -> tuple[str, ...]:
    """Numbers from 1, unless every channel has a name of its own."""
    names = tuple("".join(filter(str.isprintable, each.findtext("label", ""))).strip()[:32] for each in channels)
    distinct = len(set(map(channel_key, names)) - {""}) == len(names)
    return names if distinct else tuple(f"Ch{number}" for number in range(1, len(names) + 1))


def _scales(channels: list[Element], settings: SourceSettings) -> Floats:
    """A channel in no unit of voltage, such as a marker beside the EEG, is passed on as it is."""
    if settings.uv_per_unit:
        return np.full(len(channels), settings.uv_per_unit)
    scales = [_UV_PER_UNIT.get(channel.findtext("unit", "").strip().casefold()) for channel in channels]
    if not any(scales):
        raise LinkError(f"the stream {settings.where} does not say what its unit is", advice.LSL_NO_UNIT, "start")
    return np.array([scale or 1.0 for scale in scales])


def _converter_range(xml: Element) -> tuple[float, float] | None:
    """Chords, which publishes NPG Lite and BioAmp boards, sends unsigned counts and says how many bits they have."""
    bits = xml.findtext("desc/resinfo/resolution", "").strip()
    return (0.0, 2.0 ** int(bits) - 1) if bits.isdecimal() and 0 < int(bits) <= 32 else None

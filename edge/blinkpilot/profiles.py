"""What is known of each family of headset, whether its signal comes live or from a file."""

from dataclasses import dataclass

from blinkpilot.stream import StreamInfo


@dataclass(frozen=True)
class Profile:
    name: str  # the equipment code in an EDF+ header
    blink_channels: tuple[str, ...]
    blink_sign: int  # +1 where a blink goes up first
    full_scale_uv: float | None  # where the amplifier rails
    blink_uv: float = 200.0  # how far the signal falls after an ordinary blink
    high_passed: bool = False  # so strongly that closed eyes show as a spike, and not as a step
    shut_dip: float = 0.1  # the share of that spike by which the signal then dips; a blink dips further


PROFILES = {
    profile.name.casefold(): profile
    for profile in (
        Profile("MindWave", ("Fp1",), +1, 450.0, blink_uv=130.0, high_passed=True, shut_dip=0.43),
        Profile("Cyton", ("Fp1", "Fp2"), -1, 187_500.0),
        Profile("Ganglion", ("Fp1", "Fp2"), +1, 15_686.0),  # its electrodes are on the plus inputs
        Profile("Muse", ("TP9", "TP10"), -1, 1000.0, high_passed=True),
        Profile("MuseAthena", ("TP9", "TP10"), -1, 725.0, high_passed=True),
        Profile("BCI2000", ("Fp1", "Fp2", "Fpz"), +1, None),
    )
}


def profile_of(headset: str | None) -> Profile | None:
    return PROFILES.get((headset or "").casefold())


def full_scale_of(info: StreamInfo) -> float | None:
    profile = profile_of(info.headset)
    return info.full_scale_uv or (profile.full_scale_uv if profile else None)

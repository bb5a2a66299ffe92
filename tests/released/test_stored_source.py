"""The settings of an LSL source, as a release stored them. Never remake the file."""

from pathlib import Path

from blinkpilot.config import load_config


def test_the_settings_of_an_lsl_stream_open():
    source = load_config(Path(__file__).with_name("source-1") / "config.toml").source
    assert (source.kind, source.where, source.channels) == ("lsl", "BioAmpDataStream", ("Fp1",))
    assert (source.uv_per_unit, source.rails) == (0.35, (0, 4095))

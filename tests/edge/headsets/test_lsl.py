import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest

from blinkpilot.errors import BlinkpilotError
from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.lsl_description import describe
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources.opening import expected_info
from blinkpilot.stream import StreamInfo
from blinkpilot.tomlfile import convert

# With a process namespace too, nothing that a scene starts can outlive it.
UNSHARE = ["unshare", "--map-root-user", "--net", "--pid", "--kill-child"]
CHORDS = "<resinfo><resolution>12</resolution></resinfo>"


@pytest.mark.parametrize(
    "scene",
    [
        "connects_streams_goes_silent_and_returns",
        "a_stream_on_another_machine_is_not_taken",
        pytest.param("two_streams_of_one_name_are_refused", marks=pytest.mark.slow),
        pytest.param("the_daemon_stops_on_the_age_of_the_data", marks=pytest.mark.slow),
    ],
)
def test_with_the_real_liblsl(scene, tmp_path):
    if not (shutil.which("ip") and shutil.which("unshare")) or subprocess.run([*UNSHARE, "true"]).returncode:
        pytest.skip("needs iproute2, and leave to make a network namespace")
    command = [*UNSHARE, sys.executable, "-m", "tests.edge.headsets.lsl_scenes", scene]
    environment = os.environ | {"STATE_DIRECTORY": str(tmp_path)}
    subprocess.run(command, check=True, cwd=Path(__file__).parents[3], env=environment, timeout=120)


def described(desc="", count=2, rate=250, form="float32", **settings):
    head = f"<channel_count>{count}</channel_count><nominal_srate>{rate}</nominal_srate>"
    xml = fromstring(f"<info>{head}<channel_format>{form}</channel_format><desc>{desc}</desc></info>")
    return describe(xml, SourceSettings(address="lsl:Board", **settings))


def channels(*pairs):
    each = "".join(f"<channel><label>{label}</label><unit>{unit}</unit></channel>" for label, unit in pairs)
    return f"<channels>{each}</channels>"


@pytest.mark.parametrize(
    ("unit", "uv"), [("microvolts", 1), ("uV", 1), ("µV", 1), ("μV", 1), (" Millivolts", 1e3), ("V", 1e6), ("-6", 1)]
)
def test_names_and_unit_come_from_the_stream(unit, uv):
    description = described(channels(("Fp1", unit), ("Marker", "none")))
    assert (description.info, description.zero) == (StreamInfo(250, ("Fp1", "Marker")), 0)
    assert description.uv_per_unit.tolist() == [uv, 1]


def test_counts_are_centred_between_the_rails_that_their_bits_give():
    description = described(CHORDS, uv_per_unit=0.5)
    assert (description.info, description.zero) == (StreamInfo(250, ("Ch1", "Ch2"), None, 1023.75), 2047.5)


def test_the_settings_overrule_the_stream():
    description = described(CHORDS + channels(("a", "V"), ("b", "V")), uv_per_unit=2.0, rails=(-100.0, 300.0))
    assert (description.info.full_scale_uv, description.zero, description.uv_per_unit.tolist()) == (400, 100, [2, 2])


@pytest.mark.parametrize("labels", [["a"], ["a", "A"], ["a", " "]])
def test_missing_or_repeated_names_become_numbers(labels):
    assert described(channels(*((label, "uV") for label in labels))).info.channels == ("Ch1", "Ch2")


def test_a_unit_is_never_guessed():
    with pytest.raises(LinkError, match=r"does not say what its unit is.*uv_per_unit"):
        described(CHORDS)


@pytest.mark.parametrize("unfit", [{"rate": 0}, {"rate": "nan"}, {"form": "string"}, {"count": 0}, {"count": 9999}])
def test_a_stream_that_is_no_eeg_is_refused(unfit):
    with pytest.raises(LinkError, match="steady rate"):
        described(uv_per_unit=1.0, **unfit)


@pytest.mark.parametrize("table", [{"rails": [5, 5]}, {"rails": [0, float("inf")]}, {"rails": [1]}, {"uv_per_unit": 0}])
def test_bad_settings_are_refused_by_name(table):
    with pytest.raises(BlinkpilotError, match=next(iter(table))):
        convert(table, SourceSettings, "chair.toml")


def test_without_the_extra_it_is_refused_at_the_start(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(BlinkpilotError, match="needs the 'lsl' extra"):
        expected_info(SourceSettings(address="lsl:Muse"))

"""Scenes with the real liblsl. test_lsl.py runs each in a network namespace of its own, so no query gets out."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from blinkpilot.headsets.connection import LinkError
from blinkpilot.headsets.settings import SourceSettings
from blinkpilot.sources.link import Down, Link
from blinkpilot.sources.opening import connect
from blinkpilot.stream import StreamInfo
from tests.fakes import lsl_publisher
from tests.fakes.listening import QUICK, samples_of, stream, wait_for

MUSE = SourceSettings(address="lsl:muse")
PUBLISHER = [sys.executable, "-m", lsl_publisher.__name__, "Muse"]
# liblsl reads its settings once, so a program that has used it before keeps its own.
FOUND_ANYWAY = """
import pylsl, pytest
from blinkpilot.headsets import lsl, settings
found = pylsl.resolve_byprop("type", "EEG", 1, 60)[0]
with pytest.raises(lsl.LinkError, match="does not come from this machine"):
    lsl.LslConnection(found, settings.SourceSettings(address="lsl:Muse"))
"""


@contextlib.contextmanager
def running(*command):
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def publishing():
    with running(*PUBLISHER) as publisher:
        assert publisher.stdout.readline() == b"publishing\n"
        publisher.stdin.write(b"send\n")
        yield publisher


def _check_stream(link):
    info, chunks = stream(link, lambda chunks: len(samples_of(chunks)) > 20)
    assert info == StreamInfo(256, tuple(lsl_publisher.NAMES), "Muse")
    assert np.isin(samples_of(chunks)[:, 3], lsl_publisher.SIGNAL[:, 3]).all()


def connects_streams_goes_silent_and_returns():
    with Link(MUSE, patience=QUICK) as link:
        assert wait_for(link, Down).reason == "no stream on this machine is named muse"
        with publishing() as publisher:
            _check_stream(link)
            publisher.stdin.write(b"hush\n")
            wait_for(link, Down, "has sent no samples")
            publisher.stdin.write(b"send\n")
            _check_stream(link)
        wait_for(link, Down)
        with publishing():
            _check_stream(link)


def the_daemon_stops_on_the_age_of_the_data():
    command = [sys.executable, "-m", "blinkpilot", "run", "--dry-run", "--json", "--source", MUSE.address]
    with publishing() as publisher, running(*command) as daemon:
        events = map(json.loads, daemon.stdout)
        next(event for event in events if event["event"] == "ready")
        publisher.stdin.write(b"hush\n")
        next(event for event in events if event.get("reason") == "no data for 0.25 s")
        publisher.stdin.write(b"send\n")
        next(event for event in events if event["event"] == "ready")


def two_streams_of_one_name_are_refused():
    with publishing(), publishing():
        with pytest.raises(LinkError, match="2 streams are named muse"):
            connect(MUSE)
        with pytest.raises(LinkError, match=r"named EEG \(there is 'Muse'\)"):
            connect(SourceSettings(address="lsl:EEG"))


def a_stream_on_another_machine_is_not_taken():
    """The other machine is a second namespace. A settings file points liblsl at it, and plain pylsl does find it."""
    settings = Path(os.environ["STATE_DIRECTORY"], "lsl_api.cfg")
    settings.write_text("[lab]\nKnownPeers = {192.0.2.2}\n")
    os.environ["LSLAPICFG"] = str(settings)
    script = 'echo; read go; ip addr add 192.0.2.2/24 dev far; ip link set far up; ip link set lo up; exec "$@"'
    with running("unshare", "--net", "sh", "-ec", script, "sh", *PUBLISHER) as far:
        far.stdout.readline()
        for words in (f"link add near type veth peer name far netns {far.pid}", "addr add 192.0.2.1/24 dev near"):
            subprocess.run(["ip", *words.split()], check=True)
        subprocess.run(["ip", "link", "set", "near", "up"], check=True)
        far.stdin.write(b"go\n")
        assert far.stdout.readline() == b"publishing\n"
        subprocess.run([sys.executable, "-c", FOUND_ANYWAY], check=True)
        with pytest.raises(LinkError, match=r"no stream on this machine is named muse\."):
            connect(MUSE)


if __name__ == "__main__":
    assert not subprocess.check_output(["ip", "link", "show", "up"]), "this needs an empty network namespace"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    globals()[sys.argv[1]]()

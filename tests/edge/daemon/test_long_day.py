import json
import subprocess
import sys
from collections import Counter

import pytest

from tests.fakes.live_chair import HEARTBEAT, MOTOR_PINS
from tests.fakes.pi import FakePi


@pytest.mark.slow
@pytest.mark.timeout(3600)
def test_a_day_with_a_thousand_link_drops_leaks_nothing_and_moves_nothing(tmp_path):
    pi = FakePi(tmp_path)
    (tmp_path / "chair.toml").write_text('data_dir = "data"\nrecorder.max_mb = 16')
    command = [sys.executable, "-m", "tests.fakes.long_day", "24", "1000", "--config", "chair.toml", "--json"]
    lines = subprocess.check_output(command, cwd=tmp_path, env=pi.env).splitlines()
    events = [json.loads(line) for line in lines]
    seen = Counter(event.get("state", event["event"]) for event in events)
    hours = [json.loads(line) for line in (tmp_path / "hours.jsonl").read_text().splitlines()]
    print(seen, hours[1], hours[-1])

    assert sum(event.get("connected", False) for event in events) == 1001
    assert seen["ready"] >= 1001
    assert seen["gesture"] > 1000
    assert pi.edges(HEARTBEAT) == 0
    assert (seen["armed"], seen["drive"], sum(map(pi.edges, MOTOR_PINS))) == (0, 0, 0)
    assert len(hours) == 24
    assert max(hour["mb"] for hour in hours[12:]) < max(hour["mb"] for hour in hours[1:6]) + 2
    # A file or two may be open at the moment of counting; a leak would be hundreds.
    assert max(hour["files"] for hour in hours) <= hours[0]["files"] + 3
    assert len({hour["threads"] for hour in hours}) == 1
    assert sum(path.stat().st_size for path in (tmp_path / "data/flight").iterdir()) <= 16e6

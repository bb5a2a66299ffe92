import pytest

from blinkpilot.files import Hints, open_recording


@pytest.fixture
def save(tmp_path):
    """Saves text or bytes, by default under a name that says nothing of the format."""

    def save(content, name="recording.dat"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def load(save):
    return lambda content, **hints: open_recording(save(content), Hints(**hints))

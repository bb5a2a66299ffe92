import os
import shutil
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from tests.benchmarks.harness import DATA

# None of the imports above loads NumPy or onnxruntime, so these come in time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = "unix:path=/nonexistent/bus"  # no test may reach real Bluetooth
os.environ.pop("STATE_DIRECTORY", None)
_STATE = tempfile.TemporaryDirectory()  # or a test's daemon would share the developer's own choices and socket
os.environ["XDG_STATE_HOME"] = _STATE.name

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, which is not part of the project."""
    if not (DATA / "gestures").is_dir():
        pytest.skip(f"no real recordings in {DATA}; set BLINKPILOT_DATA")
    return DATA.resolve()


@pytest.fixture
def bus():
    """The address of a private system bus."""
    from tests.fakes.bluez import private_bus  # here, so that it loads after the settings above

    if not shutil.which("dbus-daemon"):
        pytest.skip("needs dbus-daemon")
    with private_bus() as address:
        yield address


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("BLINKPILOT_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"nothing may skip in CI: {report.longrepr}"
    return report

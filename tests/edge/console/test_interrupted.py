"""A process that dies at each of the system calls by which a change alters the disk, in turn."""

import contextlib
import itertools
import os
import shutil
import warnings

import pytest

from blinkpilot.choices import change_choices
from blinkpilot.config import Config
from blinkpilot.console.data import backup, restoring, tidying
from blinkpilot.console.data.belongings import belongings
from blinkpilot.storage import clear_drafts
from blinkpilot.storage.transaction import Transaction, finish_interrupted

CALLS = ("rename", "replace", "unlink", "rmdir", "mkdir", "link", "fsync")


def furnish(data, name):
    for path in (f"recordings/{name}.edf", f"models/{name}.bundle", f"models/{name}.html", "models/both.html"):
        (data / path).parent.mkdir(parents=True, exist_ok=True)
        (data / path).write_text(name + path)
    change_choices(data, model=f"models/{name}.bundle")
    change_choices(data, model="starter", scan_s=len(name))


def restore(config):
    with Transaction(config.data_path) as change:
        restoring.stage(change, config, config.data_path.with_name("backup.zip"), 1 << 20, lambda _: None)
        change.commit()


CHANGES = {
    "settings": lambda config: change_choices(config.data_path, scan_s=2),
    "rename recording": lambda config: tidying.rename_recording(config.data_path / "recordings/old.edf", "new"),
    "rename model": lambda config: tidying.rename_model(
        config, config.data_path, config.data_path / "models/old.bundle", "new"
    ),
    "delete model": lambda config: tidying.delete_model(
        config, config.data_path, config.data_path / "models/old.bundle"
    ),
    "erase": tidying.erase,
    "restore": restore,
}


def state(data):
    """The history's one entry differs by its time."""
    return {name: "history" in name or (data / name).read_bytes() for name in belongings(data)}


def dies(work, at_call):
    """Whether a child that does `work` got as far as that call. It ends as on SIGKILL, with no tidying."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # the child uses no other thread's lock
        pid = os.fork()
    if pid == 0:
        count = itertools.count()
        for name in CALLS:
            real = (lambda _: None) if name == "fsync" else getattr(os, name)
            setattr(os, name, lambda *a, real=real, **k: os._exit(9) if next(count) == at_call else real(*a, **k))
        with contextlib.suppress(BaseException):
            work()
            os._exit(0)
        os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    assert status in (0, 9)
    return status == 9


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name in ("erase", "delete model", "restore"))) for name in CHANGES],
)
def test_a_kill_at_any_step_leaves_the_old_state_or_the_new(tmp_path, name):
    furnish(tmp_path / "other", "other")
    (tmp_path / "backup.zip").write_bytes(b"".join(backup.pack(tmp_path / "other", None)))
    furnish(original := tmp_path / "original", "old")
    data, states = tmp_path / "data", []
    for at_call in itertools.count():
        shutil.rmtree(data, ignore_errors=True)
        shutil.copytree(original, data)
        died = dies(lambda: CHANGES[name](Config(str(data))), at_call)
        if (data / ".change").exists():
            dies(lambda: finish_interrupted(data), at_call % 5)  # the power fails again
        finish_interrupted(data)
        clear_drafts(data)
        assert not list(data.rglob(".*"))
        states.append(state(data))
        if not died:
            break
    old, new = state(original), states[-1]
    assert old != new
    assert [key for key, _ in itertools.groupby(states)] == [old, new]
    print(f"{name}: killed at {len(states) - 1} steps")

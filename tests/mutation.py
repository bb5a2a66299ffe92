"""Mutation run on drive control: `python -m tests.mutation`. It works on a copy, and fails if a mutant survives."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETTINGS = """
[tool.mutmut]
source_paths = ["src/blinkpilot/drive"]
also_copy = ["src/blinkpilot"]
timeout_multiplier = 4
pytest_add_cli_args_test_selection = ["tests"]

[tool.pytest.ini_options]
pythonpath = ["."]
addopts = "--import-mode=importlib"
"""
# The property test is left out: it is slow, and every mutant should fall to a test that names its rule.
TESTS = [path for path in (ROOT / "tests/edge/drive").glob("test_*.py") if path.name != "test_safety_rules.py"]
# Changed lines that cannot alter what drive control does.
EQUIVALENT = {
    # Two measured times or ratios are never exactly equal.
    "completed = not self.active and prediction.t - self.since_t >= self._dwell_s - _ROUNDING_S",
    "peak_t - self._blink_t < STILL_S",
    "self._breaks_owed -= self._answers > 0 and max(wearer.likeness) <= _IN_STEP",
    "elif wearer.likeness.pause_s <= _IN_STEP_TO_GO:",
    "if (early_s := min(0.6 * pause_s, 0.63 * period_s - length_s) - took_s) > _SOONEST_S:",
    "soon = self.unasked and self._wearer.beat.pause_s <= _BLINKING_ON_S",
    "if abs(burst.peaks_t[-1] - self._shut_t) <= SAME_PEAK_S:",
    'answering = self.state != "locked" and isinstance(self.task, Challenge) and began_t >= self.task.asked_after_t',
    # No speed is 0, and no pause is so short.
    "if settings.cruise_s and min(left, right) >= 0:",
    "return min(one_s, other_s) / max(one_s, other_s, )",
    # Values that are replaced before they are read, or of which only the truth is read.
    "self.checked_t = +inf",
    "self._blink_t = +inf",
    "self._shut_t = +inf",
    "self.likeness = None",
    *(f"self.likeness = Beat({parts})" for parts in ("None, 0.0", "0.0, None", "1.0, 0.0", "0.0, 1.0")),
    "self.unanswered = None",
    "self.asked_after_t = self.due_t = self._latest_t = None",
    'self.task = ""',
    'self._begin(Gesture(t, "blink3", None, burst.peaks_t[0], burst.peaks_t[-1]), may_arm)',
    'self._begin(Gesture(t, "blink3", 1.0, burst.peaks_t[0], burst.peaks_t[-1]), may_arm)',
}


def copy_into(folder):
    package = folder / "src/blinkpilot"
    shutil.copytree(ROOT / "edge/blinkpilot/drive", package / "drive")
    for name in ("__init__.py", "errors.py", "events.py", "tomlfile.py"):
        shutil.copy(ROOT / "edge/blinkpilot" / name, package)
    (folder / "tests/fakes").mkdir(parents=True)
    shutil.copy(ROOT / "tests/fakes/cockpit.py", folder / "tests/fakes")
    for path in TESTS:
        shutil.copy(path, folder / "tests")
    (folder / "pyproject.toml").write_text(SETTINGS)


def mutmut(folder, *arguments):
    done = subprocess.run([sys.executable, "-m", "mutmut", *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"mutmut {arguments[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def main():
    with tempfile.TemporaryDirectory() as name:
        copy_into(folder := Path(name))
        mutmut(folder, "run")
        tally = Counter()
        for mutant, outcome in re.findall(r"(\S+): (.+)", mutmut(folder, "results", "--all", "true")):
            if outcome != "killed":
                change = mutmut(folder, "show", mutant)
                line = " ".join(line.strip() for line in re.findall(r"^\+ (.*)", change, re.MULTILINE))
                if line.partition("  #")[0] in EQUIVALENT:
                    outcome = "equivalent"
                else:  # a timeout should be a loop that no longer ends, and not a busy machine
                    print(f"{mutant}: {outcome}", *re.findall(r"^[-+] .*", change, re.MULTILINE), sep="\n")
            tally[outcome] += 1
    print(f"{tally.total()} mutants:", ", ".join(f"{count} {outcome}" for outcome, count in tally.most_common()))
    return 0 if tally["killed"] and set(tally) <= {"killed", "timeout", "equivalent"} else 1


if __name__ == "__main__":
    sys.exit(main())

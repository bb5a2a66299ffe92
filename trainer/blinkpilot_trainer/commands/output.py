"""What the trainer's commands print: progress while they work, and the result."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from tqdm import tqdm

from blinkpilot.errors import load_module
from blinkpilot_trainer.report.summary import result_of, summary_of
from blinkpilot_trainer.scoring.study import Study

# stage: the share of the whole job that is done when it starts and ends
_STAGES = {
    "reading": (0, 0.2),
    "testing": (0.2, 0.7),
    "searching": (0.2, 0.8),
    "fitting": (0.8, 0.9),
    "reporting": (0.9, 1),
}


class ProgressView:
    """A Progress that prints JSON lines, or else draws a bar if standard error is a terminal."""

    def __init__(self, as_json: bool) -> None:
        self._as_json, self._stage = as_json, ""
        self._bar: Any = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        if self._as_json:
            start, end = _STAGES[stage]
            fraction = round(start + (end - start) * done / max(total, 1), 3)
            print_json({"event": "progress", "stage": stage, "done": done, "total": total, "fraction": fraction})
            return
        if stage != self._stage:
            self.__exit__()
            # A search can last hours, so its bar goes to a log file too, though less often.
            logged = stage == "searching" and not sys.stderr.isatty()
            options = {"disable": False, "mininterval": 10} if logged else {"disable": None}
            self._stage, self._bar = (
                stage,
                tqdm(desc=stage, total=total, initial=done, leave=logged, **options),
            )
        self._bar.update(done - self._bar.n)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


def print_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False), flush=True)


def write_report(study: Study, path: Path | None, progress: ProgressView) -> None:
    if path:
        progress("reporting", 0, 1)
        load_module("blinkpilot_trainer.report.page").write_report(study, path)


def print_result(study: Study, as_json: bool, bundle_path: Path | None = None) -> None:
    print_warnings(study.warnings)
    if as_json:
        print_fields(result_of(study), bundle_path)
        if unfit := study.bundle.manifest.unfit:
            print_warnings([f"this model must not drive anything: {unfit}."])
    else:
        print_sentences(summary_of(study), bundle_path)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def print_fields(fields: dict[str, Any], bundle_path: Path | None) -> None:
    print_json(({"event": "result", "bundle": str(bundle_path)} if bundle_path else {}) | fields)


def print_sentences(sentences: Iterable[str], bundle_path: Path | None) -> None:
    print(*sentences, *([f"Wrote {bundle_path}."] if bundle_path else []), sep="\n")

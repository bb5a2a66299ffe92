"""Labels in a file of their own: EDF+ annotations, a DREAMS hypnogram, or a table of onsets."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from blinkpilot.errors import BlinkpilotError
from blinkpilot.files.content import Content
from blinkpilot.files.edf import reader as edf_reader
from blinkpilot.files.edf.header import parse_header
from blinkpilot.files.hints import Hints
from blinkpilot.files.limits import MAX_ANNOTATIONS, check_count
from blinkpilot.files.names import STAGES, tidy_label
from blinkpilot.files.recording import Annotation, Recording, annotations_only
from blinkpilot.files.tables.dialect import MISSING, Dialect, dialect_of, unguard_formula
from blinkpilot.files.tables.table import heading_key, is_comment
from blinkpilot.files.text import bad_lines, encoding_notes, head_lines, line_blocks

_DREAMS_STEP_S = 5.0
_DREAMS_STAGES = {5: "wake", 4: "rem", 3: "n1", 2: "n2", 1: "n3", 0: "n3"}  # below 0: movement, or not scored
_ONSETS, _DURATIONS = ("onset", "onsets", "start", "starts"), ("duration", "durations")
_TEXTS = ("description", "label", "trialtype", "annotation", "stage", "text", "event")


def recognises(content: Content) -> bool:
    return _is_hypnogram(content) or _onset_heading(content) is not None


def read(content: Content, hints: Hints) -> Recording:
    name = "hypnogram" if _is_hypnogram(content) else "annotations"
    raise annotations_only(content.path, name, read_labels(content), tuple(_notes(content)))


def holds_only_labels(content: Content) -> bool:
    if edf_reader.recognises(content):
        return all(signal.holds_annotations for signal in parse_header(content.path, content.head).signals)
    return recognises(content)


def read_labels(content: Content) -> tuple[Annotation, ...]:
    if edf_reader.recognises(content):
        return edf_reader.read_annotations(content)
    if _is_hypnogram(content):
        return tuple(_stage_runs(_stage_codes(content)))
    if heading := _onset_heading(content):
        return tuple(sorted(_onset_rows(content, *heading), key=lambda annotation: annotation.onset_s))
    raise BlinkpilotError(
        f"{content.path} is not a file of annotations. Give EDF+, a DREAMS hypnogram, "
        "or a table headed onset, duration, label."
    )


def hypnogram_seconds(content: Content) -> float:
    """The time that a DREAMS hypnogram covers; 0 for any other file."""
    return _DREAMS_STEP_S * len(_stage_codes(content)) if _is_hypnogram(content) else 0.0


def partner_of(signal: Path, candidates: Iterable[Path]) -> Path | None:
    """The hypnogram that is named after `signal` as DREAMS or Sleep-EDF names it."""
    stem = re.escape(signal.stem)
    if signal.stem.casefold().endswith("-psg"):  # the eighth letter of the hypnogram's name is its scorer's
        stem = f"{re.escape(signal.stem[:-5])}."
    pattern = re.compile(rf"hypnogram_{stem}\.txt|{stem}-hypnogram\.edf", re.IGNORECASE)
    return min((path for path in candidates if pattern.fullmatch(path.name)), default=None)


def with_labels(recording: Recording, path: Path, *, asked: bool) -> Recording:
    """Labels that were `asked` for replace the recording's own; a hypnogram found beside it joins them."""
    if not asked and any(annotation.text in STAGES for annotation in recording.annotations):
        return recording
    content = Content(path)
    started = parse_header(path, content.head).started if edf_reader.recognises(content) else None
    shift_s = (started - recording.started).total_seconds() if started and recording.started else 0.0
    every = read_labels(content)
    inside = [cut for label in every if (cut := _within(label, shift_s, recording.seconds))]
    if not inside:
        raise BlinkpilotError(f"no label in {path} falls within {recording.path}. Check that they belong together.")
    note = f"its labels are from {path.name}" + f", moved by {shift_s:g} s to its own start" * bool(shift_s)
    note += f"; {len(every) - len(inside)} beyond its ends are left out" * (len(inside) < len(every))
    labels = sorted([*inside, *(() if asked else recording.annotations)], key=lambda label: label.onset_s)
    note += f"; they replace its own {len(recording.annotations)}" * (asked and bool(recording.annotations))
    notes = (*recording.notes, note, *(f"in {path.name}, {other}" for other in _notes(content)))
    return replace(recording, annotations=tuple(labels), notes=notes)


def _notes(content: Content) -> list[str]:
    return content.notes + ([] if edf_reader.recognises(content) else encoding_notes(content))


def _within(label: Annotation, shift_s: float, seconds: float) -> Annotation | None:
    start_s, end_s = label.onset_s + shift_s, label.onset_s + shift_s + label.duration_s
    if start_s >= seconds or (start_s < 0 and end_s <= 0):
        return None
    if start_s >= 0 and end_s <= seconds:
        return replace(label, onset_s=start_s)
    return Annotation(max(0.0, start_s), min(end_s, seconds) - max(0.0, start_s), label.text)


def _numbered_lines(content: Content) -> Iterator[tuple[int, str]]:
    for lines in line_blocks(content):
        check_count(content.path, lines.first + len(lines.texts), MAX_ANNOTATIONS, "lines of labels")
        yield from ((number, line) for number, line in enumerate(lines.texts, lines.first) if re.search(r"\w", line))


def _is_hypnogram(content: Content) -> bool:
    return any(re.match(r'(?i)[\s"]*\[hypnogram\]', line) for line in head_lines(content)[:20])


def _stage_codes(content: Content) -> list[int]:
    lines, codes, faults = _numbered_lines(content), [], []
    next((line for _, line in lines if "[hypnogram]" in line.casefold()), None)
    for number, line in lines:
        if match := re.fullmatch(r'[\s"]*(-\d|[0-5])(?:[.,]0+)?[\s",;]*', line):
            codes.append(int(match[1]))
        else:
            faults.append((number, f"{line[:40]!r} is not a stage from 0 to 5"))
    if faults:
        raise bad_lines(content.path, faults, "Save it again with one such number on each line.")
    return codes


def _stage_runs(codes: list[int]) -> Iterator[Annotation]:
    onset_s = 0.0
    for stage, run in groupby(map(_DREAMS_STAGES.get, codes)):
        duration_s = _DREAMS_STEP_S * len(list(run))
        if stage:
            yield Annotation(onset_s, duration_s, stage)
        onset_s += duration_s


def _onset_heading(content: Content) -> tuple[int, Dialect, list[int]] | None:
    """The heading's line, the dialect, and the columns of the onset, the duration and the text."""
    lines = head_lines(content)[:200]
    for number, line in enumerate(lines[:20], 1):
        if separator := next((mark for mark in "\t;|," if mark in line), None):
            keys = [heading_key(cell) for cell in line.split(separator)]
            found = [[keys.index(key) for key in names if key in keys] for names in (_ONSETS, _DURATIONS, _TEXTS)]
            if all(found):
                return number, Dialect(separator, dialect_of(lines[number:]).decimal), [at[0] for at in found]
    return None


def _onset_rows(content: Content, heading_line: int, dialect: Dialect, columns: list[int]) -> Iterator[Annotation]:
    faults = []
    for number, line in _numbered_lines(content):
        if number <= heading_line or is_comment(line):
            continue
        try:
            if (annotation := _onset_row(dialect, *(dialect.split(line)[at] for at in columns))).text:
                yield annotation
        except (IndexError, ValueError):
            faults.append((number, "it needs an onset and a duration in seconds, and a label"))
    if faults:
        raise bad_lines(content.path, faults, "Save it again with plain numbers of seconds in those two columns.")


def _onset_row(dialect: Dialect, onset: str, duration: str, text: str) -> Annotation:
    onset_s, duration_s = dialect.number(onset), 0.0 if duration.casefold() in MISSING else dialect.number(duration)
    if onset_s is None or duration_s is None or not (abs(onset_s) < 1e9 and 0 <= duration_s < 1e9):
        raise ValueError
    return Annotation(onset_s, duration_s, tidy_label(unguard_formula(text)))

"""What a replay came to, in sentences for a carer."""

from collections import Counter

from blinkpilot.events import Alarm, Call, Drive, Event, Fault, Gesture, Notice, Ready, Refused, State
from blinkpilot.session.keeping import Keep
from blinkpilot.words import counted

_NAMES = {"blink1": "single blink", "blink2": "double", "blink3": "triple"}
_MOST_LISTED = 4


class Summary:
    def __init__(self, seconds: float, keep: Keep | None = None) -> None:
        self._seconds, self._keep = seconds, keep
        self._gestures: Counter[str] = Counter()
        self._refusals: Counter[str] = Counter()
        self._stops: Counter[str] = Counter()
        self._faults: Counter[str] = Counter()
        self._counts: Counter[str] = Counter()
        self._advice: dict[str, str] = {}
        self._notices: dict[str, str] = {}
        self._state = "locked"

    def add(self, event: Event) -> None:
        match event:
            case Gesture(name=name):
                self._gestures[name] += 1
            case Refused(reason=reason):
                self._refusals[reason] += 1
                self._advice[reason] = event.advice
            case State(state=state):
                self._counts["armings"] += (self._state, state) == ("arming", "armed")
                self._counts["tries"] += state == "arming"
                self._state = state
            case Drive(command="stop"):
                self._stops[event.reason or "stop"] += 1
            case Fault(reason=reason):
                self._faults[reason.rstrip(".")] += 1
                self._advice[reason.rstrip(".")] = event.advice
            case Notice(topic=topic):
                self._notices[topic] = event.describe()
            case Drive() | Call() | Alarm() | Ready():
                self._counts[type(event).__name__] += 1

    def lines(self) -> list[str]:
        counts, lines = self._counts, [self._driving(), self._recognition()]
        if self._stops and self._keep != "armed":
            lines.append(f"It stopped {_times(self._stops.total())}: {_listed(self._stops)}.")
        if counts["Call"]:
            lines.append(f"The wearer called for help {_times(counts['Call'])}.")
        if counts["Alarm"]:
            lines.append(f"A guard sounded its alarm {_times(counts['Alarm'])}.")
        if self._refusals:
            total = _times(self._refusals.total())
            lines.append(f"Blinks were refused {total}: {_listed(self._refusals)}. {self._advise(self._refusals)}")
        if self._faults:
            total = counted(self._faults.total(), "fault")
            lines.append(f"It had {total}: {_listed(self._faults)}. {self._advise(self._faults)}")
        return [line.rstrip() for line in (*lines, *(f"Note: {text}" for text in self._notices.values()))]

    def _driving(self) -> str:
        minutes, seconds = divmod(round(self._seconds), 60)
        counts, start = self._counts, f"In {f'{minutes} min ' if minutes else ''}{seconds} s, the chair"
        if self._keep and not counts["Ready"] and not counts["Drive"]:
            return f"{start} was never ready, so it could not be kept {self._keep}."
        if self._keep == "moving":
            return f"{start} was kept moving, and {'was stopped' if self._stops else 'nothing stopped it'}."
        moved = f"moved {_times(counts['Drive'])}" if counts["Drive"] else "never moved"
        if self._keep:
            return f"{start} was kept armed, and {moved}."
        armed = f"was armed {_times(counts['armings'])}" if counts["armings"] else "was never armed"
        tries = f" Arming was begun {_times(counts['tries'])}." if counts["tries"] > counts["armings"] else ""
        return f"{start} {armed}, and {moved}.{tries}"

    def _recognition(self) -> str:
        found = [
            counted(count, _NAMES[name]) if name in _NAMES else f"{name} {_times(count)}"
            for name, count in sorted(self._gestures.items())
        ]
        return f"It recognised {', '.join(found) or 'no gesture'}."

    def _advise(self, reasons: Counter[str]) -> str:
        return self._advice[reasons.most_common(1)[0][0]]


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def _listed(reasons: Counter[str]) -> str:
    listed = [f"{reason} ({count})" for reason, count in reasons.most_common(_MOST_LISTED)]
    return ", ".join(listed + ["and others"] * (len(reasons) > _MOST_LISTED))

"""Playing signs on the buzzer and the lights, a step at a time, from the control loop's ticks."""

import math
from collections import deque
from itertools import cycle

from blinkpilot.events import Event
from blinkpilot.outputs import signs
from blinkpilot.outputs.announcer import Announcer
from blinkpilot.outputs.pins import Board, Inputs
from blinkpilot.outputs.settings import OutputSettings
from blinkpilot.outputs.signs import Rank, Sign, Step
from blinkpilot.outputs.speech import Speech

_PAUSE = Step(0, 0.3)  # after a sign, so that the status light's glow is not read as part of it


class Indicator:
    """No step is ever skipped: a slow tick stretches a rhythm, and cannot turn it into another."""

    def __init__(self, settings: OutputSettings, board: Board) -> None:
        self._pitched = settings.buzzer_type == "passive"
        pwm_hz = signs.LOW if self._pitched else None
        self._buzzer = board.output(settings.buzzer, pwm_hz=pwm_hz) if settings.buzzer else None
        self._lights = {name: board.output(number) for name, number in settings.lights.fitted().items()}
        self._announcer = Announcer()
        self._speech: Speech | None = None
        self._speech_device = settings.speech_device
        self.speak(settings.speech)
        self._shown: tuple[float, frozenset[str]] = (0.0, frozenset())
        self._situation = ""
        self._glow = cycle([_PAUSE])
        self._glowing = False
        self._glow_ends_s = -math.inf
        self._waiting: deque[Sign] = deque(maxlen=2)
        self.play(signs.NO_HEADSET._replace(words="waiting for the headset", rank=Rank.NEWS))

    def speak(self, on: bool) -> None:
        """Turning the voice off leaves its shell in place, as ending that would mean waiting for it."""
        self._speaking = on
        if on and not self._speech:
            self._speech = Speech(self._speech_device)

    def show(self, event: Event, inputs: Inputs) -> None:
        sign = self._announcer.hear(event, inputs)
        if sign is None:
            return
        if signs.READY in self._waiting and not sign.waits:  # whatever has happened since, it is no longer the news
            self._waiting.remove(signs.READY)
        if not self._steps or sign.rank is Rank.CUE or (sign.rank >= self._rank and sign is not signs.LOW_BATTERY):
            self.play(sign)
        elif sign.waits:
            self._waiting.append(sign)

    def play(self, sign: Sign) -> None:
        # A note that is cut short gets a tick's silence, or it would run into the new sign's first note.
        self._steps = deque([Step(0, 0), *([Step(0, 0)] if self._shown[0] else []), *sign.steps(), _PAUSE])
        self._rank, self._step_ends_s = sign.rank, -math.inf
        if self._speaking or sign.always_spoken:
            self._speech = self._speech or Speech(self._speech_device)  # for a phrase, which is never chosen in motion
            self._speech.say(sign.words)

    def tick(self, now_s: float) -> None:
        self._advance_sign(now_s)
        self._advance_glow(now_s)
        pitch_hz = self._steps[0].pitch_hz if self._steps else 0.0
        lit = self._announcer.arrows if self._glowing or self._situation != "moving" else frozenset()
        if pitch_hz or (self._glowing and not self._steps):
            lit |= {"status"}
        if (pitch_hz, lit) != self._shown:
            self._write(pitch_hz, lit)

    def close(self) -> None:
        if self._speech:
            self._speech.close()

    def _advance_sign(self, now_s: float) -> None:
        if self._waiting and not self._steps:
            self.play(self._waiting.popleft())
        if self._steps and now_s >= self._step_ends_s:
            self._steps.popleft()
            self._step_ends_s = now_s + (self._steps[0].length_s if self._steps else 0)

    def _advance_glow(self, now_s: float) -> None:
        if self._situation != self._announcer.situation or (self._steps and self._situation != "moving"):
            self._situation = self._announcer.situation
            self._glow, self._glow_ends_s = cycle(signs.GLOWS[self._situation]), -math.inf
        elif now_s >= self._glow_ends_s:
            step = next(self._glow)
            self._glowing, self._glow_ends_s = bool(step.pitch_hz), now_s + step.length_s
        if self._glow_ends_s == -math.inf:
            self._glowing = self._situation == "moving"

    def _write(self, pitch_hz: float, lit: frozenset[str]) -> None:
        if self._buzzer and pitch_hz != self._shown[0]:
            if self._pitched and pitch_hz:
                self._buzzer.frequency = pitch_hz
            self._buzzer.state = 0.5 if self._pitched and pitch_hz else bool(pitch_hz)
        for name, light in self._lights.items():
            light.state = name in lit
        self._shown = (pitch_hz, lit)

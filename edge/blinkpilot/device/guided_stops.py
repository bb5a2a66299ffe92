"""The guided test's proofs of the stops that need no software. Each is made while the pins go on asking for motion."""

from collections.abc import Iterator

from blinkpilot.device.bench import PATIENCE_S, Bench
from blinkpilot.device.findings import Finding
from blinkpilot.outputs import signs
from blinkpilot.outputs.power import SWITCHING_S

_PRESS_WITHIN_S = 8.0
_DRIVE_ON_S = 3.0
_SECOND_CONTACT = "The stop switch's second contact must cut the motors by itself. Wire it as in docs/wiring.md."


def prove_relay_is_cut(bench: Bench) -> Finding:
    """With a read-back this takes no motion, and nobody's word."""
    relay = bench.rig.power
    bench.wait(2 * SWITCHING_S, lambda: not relay.is_in())  # a welded one ends the test here
    with bench.powered():
        bench.terminal.say("Press the stop switch, and hold it.")
        if not bench.wait(PATIENCE_S, bench.pressed):
            return Finding("FAIL", "stop switch", "it was not pressed", "Run this test again.")
        if bench.wait(SWITCHING_S, lambda: not relay.is_in()):
            return Finding("ok", "stop switch", "it cuts the power relay while the heartbeat goes on")
    return Finding("FAIL", "stop switch", "the power relay stayed in", _SECOND_CONTACT)


def prove_brakes(bench: Bench) -> Finding:
    bench.invite("Press Enter to power the drivers. The motors will not be driven.")
    with bench.powered():
        fix = "The brakes must be on while their pin is low. Check the brake circuit, and their release levers."
        return bench.judge("brakes", "Try to turn each wheel by hand. Are they held fast?", "holding", fix)


def prove_stop_switch(bench: Bench, wheels: tuple[int, int]) -> Iterator[Finding]:
    bench.invite("Press Enter to run the motors. Once they turn, press the stop switch, and hold it until the beep.")
    with bench.running(*wheels):
        pressed = not bench.pressed() and bench.wait(_PRESS_WITHIN_S, bench.pressed)
        held = pressed and not bench.wait(_DRIVE_ON_S, lambda: not bench.pressed())
    if not held:
        text = "it was let go too soon" if pressed else "it was not pressed while the motors ran"
        yield Finding("FAIL", "stop switch", text, "Run this test again.")
        return
    bench.rig.indicator.play(signs.STOPPED)
    question = f"The Pi drove on for {_DRIVE_ON_S:g} s. Did the motors turn, and lose power the moment you pressed?"
    yield bench.judge("stop switch", question, "stopping without the Pi", _SECOND_CONTACT)


def prove_heartbeat(bench: Bench, wheels: tuple[int, int]) -> Finding:
    bench.invite("Press Enter to run the motors. At the beep the heartbeat ends, as if the Pi had hung.")
    with bench.running(*wheels):
        pressed = bench.wait(_DRIVE_ON_S / 2, bench.pressed)
        if not pressed:
            bench.rig.indicator.play(signs.STOPPED)
            pressed = bench.wait(_DRIVE_ON_S, bench.pressed, heartbeat=False)
    if pressed:
        return Finding("FAIL", "heartbeat", "the stop switch ended the run", "Run this test again, and leave it alone.")
    fix = "The heartbeat relay is not cutting the motors. Carry nobody until it does: see docs/wiring.md."
    return bench.judge("heartbeat", "Did they lose power within half a second of the beep?", "the relay", fix)

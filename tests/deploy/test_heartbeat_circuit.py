"""heartbeat.cir in ngspice, at the corners of its parts' tolerances. `-s` prints the figures.

A coil counts as in above 75 % of its rated current, and as out below 10 %. Its armature's travel comes on top.
"""

import shutil
import subprocess
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from blinkpilot.outputs.power import SWITCHING_S

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice")]

START_S, BRAKE_OFF_S, TROUBLE_S, END_S = 0.1, 0.8, 1.5, 2.3
PARTS = {"series": 10e3, "pull_up": 47e3, "zener_ohm": 1}
BATTERIES = [(12, 10.5), (12, 14.5), (24, 21), (24, 29)]  # nominal, and flat or on charge
TRANSISTORS = [(110, 4), (600, 2)]  # the weakest and the keenest: gain, and the MOSFET's threshold
CORNERS = list(product(BATTERIES, TRANSISTORS, (0.02, 0.05)))
GATE_LIMIT_V = 20


def steps(changes):
    """A source that is 0 at first, and takes each (time, volts) within 10 µs."""
    levels = [0, *(volts for _, volts in changes)]
    return "PWL(0 0 " + " ".join(f"{t} {levels[i]} {t + 1e-5} {to}" for i, (t, to) in enumerate(changes)) + ")"


def simulate(folder, corner, trouble, parts=PARTS):
    (nominal, volts), (gain, threshold), flip_s = corner
    ends_s = TROUBLE_S if trouble.startswith("stuck") else END_S
    flips = [(t, 3.3 * (1 - i % 2)) for i, t in enumerate(np.arange(START_S, ends_s - 1e-6, flip_s))]
    if trouble.startswith("stuck") and bool(flips[-1][1]) != (trouble == "stuck high"):
        flips.append((TROUBLE_S, 3.3 - flips[-1][1]))
    values = parts | {"nominal": nominal, "volts": volts, "gain": gain, "threshold": threshold}
    lines = [
        Path(__file__).with_name("heartbeat.cir").read_text(),
        *(f".param {name}={value}" for name, value in values.items()),
        f"Vbeat beat 0 {steps(flips)}",
        f"Vbrake brake_pin 0 {steps([(BRAKE_OFF_S, 3.3), *[(TROUBLE_S, 0)] * (trouble == 'brake pin low')])}",
        f"Vstop released 0 {steps([(1e-3, 1), *[(TROUBLE_S, 0)] * (trouble == 'stop switch')])}",
        f".control\ntran 1m {END_S}\nwrdata out i(v.xrelay.vcurrent) i(v.xbrakes.vcurrent) v(battery,heart_gate)",
        "+ v(permitted,brake_gate) i(vbeat)\nquit\n.endc\n.end",
    ]
    subprocess.run(["ngspice", "-b"], input="\n".join(lines), text=True, cwd=folder, check=True, capture_output=True)
    table = np.loadtxt(folder / "out")
    t, (relay_a, brakes_a, heart_v, brake_v, pin_a) = table[:, 0], table[:, 1::2].T
    assert t[-1] == pytest.approx(END_S)
    relay, brakes = relay_a * nominal / 10, brakes_a * nominal / 24
    from_s = flips[-1][0] if trouble.startswith("stuck") else TROUBLE_S
    return SimpleNamespace(
        in_s=t[(relay < 0.75) & (t < TROUBLE_S)].max() - START_S,
        released_s=t[(brakes < 0.75) & (t < TROUBLE_S)].max() - BRAKE_OFF_S,
        out_s=t[relay > 0.1].max() - from_s,
        braked_s=t[brakes > 0.1].max() - from_s,
        brakes_before=brakes[t < BRAKE_OFF_S].max(),
        gate_v=max(heart_v.max(), brake_v.max()),
        pin_ma=1000 * abs(pin_a).max(),
    )


@pytest.mark.parametrize(
    ("trouble", "limit_s"), [("stuck low", 0.3), ("stuck high", 0.5), ("stop switch", 0.1), ("brake pin low", 0.1)]
)
def test_it_holds_while_the_pin_changes_and_lets_go_in_time(tmp_path, trouble, limit_s):
    runs = [simulate(tmp_path, corner, trouble) for corner in CORNERS]
    spans = {name: [f(vars(run)[name] for run in runs) for f in (min, max)] for name in vars(runs[0])}
    print(f"\n{trouble}:", *(f"{name} {low:.3f}-{high:.3f}" for name, (low, high) in spans.items()))
    assert spans["in_s"][1] < SWITCHING_S / 2
    assert spans["released_s"][1] < 0.1
    assert spans["brakes_before"][1] < 0.01
    assert spans["braked_s"][1] < limit_s
    assert spans["out_s"][0] > 0.7 if trouble == "brake pin low" else spans["out_s"][1] < limit_s
    assert spans["gate_v"][1] < 0.7 * GATE_LIMIT_V
    assert spans["pin_ma"][1] < 8


def test_without_the_zener_and_its_resistor_a_24_v_battery_is_too_much_for_the_gate(tmp_path):
    bare = {"series": 1, "pull_up": 10e3, "zener_ohm": 1e12}
    gate_v = simulate(tmp_path, ((24, 29), TRANSISTORS[1], 0.03), "stuck low", bare).gate_v
    print(f"\nwithout them: gate_v {gate_v:.1f}")
    assert gate_v > GATE_LIMIT_V

from dataclasses import replace

import pytest

from blinkpilot.files.edf.writer import write_edf
from tests.fakes.examples import blinking


@pytest.mark.slow
@pytest.mark.parametrize("recipe", ["blink", "blink-stats"])
def test_a_file_for_each_label_gives_a_model_that_the_console_will_not_use(site, recipe):
    for seed, label in enumerate(("blink2", "blink3")):
        recording = blinking(seed, 6)
        notes = tuple(replace(note, text=label) for note in recording.annotations)
        write_edf(site.recordings / f"{label}.edf", replace(recording, annotations=notes))
    outcome = site.carry_out("train", recipe=recipe, recordings=["blink2.edf", "blink3.edf"])
    assert (outcome["tone"], outcome["usable"]) == ("warn", False)
    assert site.request("PUT", "/api/model", {"name": outcome["model"]}).status == 400

from dataclasses import replace

import msgspec
import pytest

from blinkpilot.choices import read_choices
from blinkpilot.models.bundle import load_bundle
from tests.fakes.console import write_simulated


def save_starter(path, **changes):
    starter = load_bundle()
    replace(starter, manifest=msgspec.structs.replace(starter.manifest, **changes)).save(path)


def in_use(site):
    return [model["title"] for model in site.ask("GET", "/api/models")["models"] if model["in_use"]]


def test_switching_and_switching_back(site):
    save_starter(site.models / "Mine.bundle")
    assert site.request("POST", "/api/model/back").status == 400
    site.ask("PUT", "/api/model", {"name": "Mine.bundle"})
    assert (site.status().model, in_use(site)) == (str(site.models / "Mine.bundle"), ["Mine"])
    assert site.ask("GET", "/api/models")["previous"] == "Starter model"
    site.ask("POST", "/api/model/back")
    assert (site.status().model, in_use(site)) == (None, ["Starter model"])


def test_a_model_that_is_unfit_damaged_or_for_other_channels_changes_nothing(site):
    save_starter(site.models / "unfit.bundle", unfit="it is no better than chance")
    save_starter(site.models / "other.bundle", recipe=msgspec.structs.replace(load_bundle().recipe, channels=("O1",)))
    (site.models / "damaged.bundle").write_bytes(b"PK")
    for name, reason in [("unfit", "chance"), ("other", "channel O1"), ("damaged", "damaged")]:
        response = site.request("PUT", "/api/model", {"name": f"{name}.bundle"})
        assert response.status == 400
        assert reason in response.json["error"]
        choices = read_choices(site.data)
        assert (site.status().model, choices.model, choices.previous_model) == (None, None, None)


def test_settings_change_within_bounds_only(site):
    assert site.ask("PATCH", "/api/settings", {"scan_s": 2.5}) == {"sensitivity": 0.5, "scan_s": 2.5}
    for settings in ({"scan_s": 0.1}, {"sensitivity": 1.5}, {"forward_speed": 1}, {"sensitivity": "high"}):
        assert site.request("PATCH", "/api/settings", settings).status == 400
    assert (site.status().sensitivity, site.status().scan_s) == (0.5, 2.5)


@pytest.mark.slow
def test_training_with_chosen_signals_gives_a_model_and_a_report(site):
    write_simulated(site.recordings / "a.edf", ("blink0", "blink1", "blink2", "blink3") * 12)
    mixture = {"signals": ["raw", "fft_delta"], "statistics": ["rms", "kurtosis"]}
    outcome = site.carry_out("train", recipe="blink-stats", recordings=["a.edf"], **mixture)
    assert load_bundle(site.models / outcome["model"]).recipe.features[0].options == mixture
    report = site.request("GET", f"/api/models/{outcome['model'].replace(' ', '%20')}/report")
    assert b"<html" in report.body
    assert report.getheader("Content-Security-Policy").startswith("sandbox;")


@pytest.mark.slow
def test_a_recording_that_cannot_teach_says_what_to_record(site):
    write_simulated(site.recordings / "a.edf", ("blink1",) * 3)
    outcome = site.carry_out("calibrate", recording="a.edf")
    assert outcome["tone"] == "bad"
    assert "ecord" in outcome["message"]
    assert not list(site.models.iterdir())

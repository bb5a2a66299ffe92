"""Eye state: on people that neither the design nor the fit saw, and on UCI's one recording."""

from blinkpilot.files import Hints, open_recording
from blinkpilot_trainer.data.splits import split_of
from blinkpilot_trainer.recipes import load_recipe
from blinkpilot_trainer.report.step_gains import stages
from blinkpilot_trainer.scoring.scores import accuracy_and_kappa
from blinkpilot_trainer.steps.fitting import cross_validate, fit
from tests.benchmarks.method_scores.recordings import LAST_DESIGN_PERSON, opened, prepared

_HALVES = "Eyes: fitted to people 1-35, scored on 36-70"


def run(folder, tables):
    recordings = opened(folder / "eyes")
    three, eight = load_recipe("eye-state-published").channels, load_recipe("eye-state").channels
    for name, channels, claim, reference in (
        ("eye-state-published", three, "0.945", "0.68"),
        ("eye-state-published", eight, "", "0.74"),
        ("eye-state", ("Fp1",), "", "0.69"),
        ("eye-state", three, "", "0.68"),
        ("eye-state", eight, "", "0.74"),
    ):
        recipe, data = prepared(name, recordings, channels=channels)
        train, test = data[data.person <= LAST_DESIGN_PERSON], data[data.person > LAST_DESIGN_PERSON]
        verdicts = fit(recipe, train).verdicts(test)
        sites = "8 channels" if channels == eight else ", ".join(channels)
        tables.add_score(_HALVES, f"`{name}`, {sites}", test, verdicts, claim, reference)
        if claim:
            _add_stages(tables, recipe, train, test, verdicts)
    verdicts = cross_validate(recipe, data, split_of(data, "person"))[0]
    tables.add_score("Eyes: all 70, in 5 folds by person", "`eye-state`, 8 channels", data, verdicts, "", "0.74")


def _add_stages(tables, recipe, train, test, final):
    *earlier, (last, _) = stages(recipe)
    verdicts = {name: fit(stage, train).verdicts(test) for name, stage in earlier} | {last: final}
    rows = [(name, *accuracy_and_kappa(test.label, said)) for name, said in verdicts.items()]
    tables.add_detail(f"What each step of `{recipe.name}` adds (people 36-70):", ("Stage", "Accuracy", "Kappa"), rows)


def run_uci(folder, tables):
    recording = open_recording(folder / "formats/uci-eye-state.arff", Hints(rate_hz=128, unit="uV"))
    for name, changes, sites, claim in (
        ("eye-state-published", {}, "AF3, AF4, FC5", "0.995"),
        ("eye-state", {"channels": ("AF3", "AF4", "FC5", "O1", "O2")}, "those and O1, O2", ""),
    ):
        # Its eyes change every few seconds, so every window is used.
        recipe, data = prepared(name, [recording], training=load_recipe(name).training | {"every_s": 0}, **changes)
        verdicts = cross_validate(recipe, data, split_of(data, "time"))[0]
        reference = "0.42 (0.90 shuffled, which leaks)"
        tables.add_score("UCI: 5 contiguous folds", f"`{name}`, {sites}", data, verdicts, claim, reference)

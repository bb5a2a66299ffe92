"""Teaching a gesture from the phone, choosing what it does, and keeping that."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from blinkpilot.choices import Choices, read_choices
from blinkpilot.choices.gestures import ChosenGesture
from blinkpilot.config import Config
from blinkpilot.console.activities.teaching import teaching_verdict
from blinkpilot.tomlfile import convert
from tests.edge.console.test_park import restart
from tests.fakes.console import write_simulated
from tests.fakes.phone import MARKUP, check_accessible, tap
from tests.fakes.taught import lesson, untested
from tests.fakes.waiting import wait_until


def use(site, does, name="clench", model="own.bundle", **more):
    return site.request("PUT", "/api/gestures", {"model": model, "name": name, "does": does, **more})


def test_the_network_cannot_skip_the_rest_test(site):
    untested().save(site.models / "own.bundle")
    assert "may not start anything" in use(site, "triple").json["error"]
    assert use(site, "action", switch="none").status == use(site, "stop", name="wink").status == 400
    assert site.request("PATCH", "/api/settings", {"triple": "clench"}).status == 400
    assert site.request("PUT", "/api/model", {"name": "own.bundle"}).status == 400
    assert use(site, "stop").status == 200
    assert (site.status().drive["stop_on"], site.status().drive["triple"]) == (["clench"], None)


def test_a_choice_outlasts_a_rename_and_an_erase_with_a_restore(site):
    lesson().bundle.save(site.models / "own.bundle")
    use(site, "triple", name="long_blink")
    use(site, "triple")
    assert site.request("DELETE", "/api/models/own.bundle").status == 400
    site.ask("POST", "/api/models/own.bundle/rename", {"title": "Jaw"})
    chosen = (ChosenGesture("models/Jaw.bundle", "clench", "triple"),)
    assert read_choices(site.data).gestures == chosen
    assert site.status().gestures == (str(site.models / "Jaw.bundle"),)
    backup = site.request("GET", "/api/backup").body
    site.ask("POST", "/api/erase", {"erase": "everything"})
    assert (site.status().gestures, site.status().drive["triple"]) == ((), None)
    site.ask("PUT", "/api/backup", backup)
    site.ask("DELETE", "/api/settings")
    assert (read_choices(site.data).gestures, site.status().drive["triple"]) == (chosen, "clench")


@pytest.mark.slow
def test_a_choice_outlasts_a_restart_and_a_lost_file_locks_until_it_is_given_up(site):
    lesson().bundle.save(site.models / "own.bundle")
    use(site, "stop")
    restart(site)
    assert site.status().drive["stop_on"] == ["clench"]
    (site.models / "own.bundle").unlink()
    restart(site)
    assert site.status().trouble
    assert [each["lost"] for each in site.ask("GET", "/api/gestures")["gestures"]] == [True]
    site.ask("DELETE", "/api/settings")
    wait_until(lambda: site.status().ready)


@pytest.mark.parametrize("name", ["", "blink2", "forward", "a,b", "bad eye", "x" * 41, "../up"])
def test_a_name_that_cannot_work_is_refused_before_the_wearer_begins(site, name):
    assert site.carry_out("gesture", name=name)["tone"] == "bad"
    assert list(site.recordings.iterdir()) == []


def test_a_chosen_action_is_no_freer_than_the_files():
    switches = {"winch": {"pin": 5}, "bell": {"pin": 6}, "spare": {"pin": 7}}
    actions = [{"when": "up", "switch": "winch", "do": "pulse", "pulse_s": 0.5}]
    config = convert({"outputs": {"switches": switches}, "actions": actions, "drive": {"menu": ["up"]}}, Config, "it")
    chosen = tuple(ChosenGesture("own.bundle", "clench", "action", switch) for switch in (*switches, "gone"))
    added = Choices(gestures=chosen).laid_over(config).actions[1:]
    assert [(each.switch, each.pulse_s, each.while_locked) for each in added] == [
        ("winch", 0.5, False),
        ("bell", 3.0, True),
        ("spare", 1.0, False),
    ]


@pytest.mark.parametrize(
    ("hits", "false", "title"),
    [(18, 0, "It works."), (9, 0, "missed too often"), (18, 9, "by itself"), (18, 1, "not well enough to drive")],
)
def test_the_verdict_is_plain(hits, false, title):
    result = SimpleNamespace(made=18, hits=hits, false=false, hours=0.05, rest_s=180, median_delay_s=0.3)
    assert title in teaching_verdict(vars(result) | {"may_drive": (hits, false) == (18, 0), "shortfall": "x"})["title"]


@pytest.mark.slow
def test_a_carer_teaches_a_gesture_and_chooses_what_it_does(site, page):
    page.goto(f"{site.url}#teach")
    page.get_by_label("What the wearer will do").fill("long blink")
    check_accessible(page)
    tap(page, "Start teaching")
    expect(page.get_by_text("Cue 1")).to_be_visible()
    check_accessible(page)
    tap(page, "End now")
    site.outcome()
    write_simulated(site.recordings / "day.edf", ["clench"] * 12, idle_s=130)
    site.ask("POST", "/api/activity", {"kind": "gesture", "name": "clench", "recording": "day.edf"})
    expect(page.get_by_text("It works.")).to_be_visible()
    page.get_by_label("What “clench” does").select_option(label="Stand in for three blinks")
    page.get_by_role("button", name="Save: clench").tap()
    expect(page.get_by_text("In use")).to_be_visible()
    check_accessible(page)
    assert site.status().drive["triple"] == "clench"
    untested().save(site.models / f"{MARKUP}.bundle")
    page.reload()
    expect(page.get_by_text(MARKUP).first).to_be_visible()
    expect(page.get_by_role("option", name="Stand in for three blinks")).to_have_count(1)
    check_accessible(page)

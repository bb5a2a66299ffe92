import io
import time
import warnings
import zipfile

import pytest

from blinkpilot import Drive, replay
from blinkpilot.history import log
from tests.edge.console.test_park import restart
from tests.fakes.console import Site
from tests.fakes.waiting import wait_until


def entries(site, query=""):
    return site.ask("GET", f"/api/history{query}")["entries"]


def test_the_phone_dates_the_history_and_odd_queries_are_answered_in_words(site):
    site.ask("POST", "/api/park")
    site.ask("DELETE", "/api/park")
    wait_until(lambda: {"released", "parked"} <= {each["kind"] for each in entries(site)})
    site.ask("POST", "/api/history/clock", {"now": (tomorrow := time.time() + 86400)})
    [latest] = entries(site, "?limit=1&zone=../../etc/passwd")
    assert (latest["sure"], latest["at"]) == (True, pytest.approx(tomorrow, abs=100))
    site.ask("POST", "/api/history/clock", {"now": time.time()})
    assert not entries(site, "?day=1999-01-01")
    assert site.request("GET", "/api/history?limit=-1").status == 400
    assert site.request("POST", "/api/history/clock", {"now": 0}).status == 400
    assert site.request("POST", "/api/history/not-meant", {"id": "nothing"}).status == 404
    assert site.request("GET", "/api/history/kept/..%2Fdaemon.lock").status == 400


def test_what_was_not_meant_is_marked_even_if_its_record_has_gone(site):
    log.append(site.data, [motion := log.now("motion", "left", flight=7)])
    assert site.ask("POST", "/api/history/not-meant")["record"] is None
    assert [each["not_meant"] for each in entries(site) if each["id"] == motion.id] == [True]


@pytest.mark.slow
def test_a_motion_that_was_not_meant_is_stopped_kept_and_remembered_after_a_crash(tmp_path):
    with Site(tmp_path) as site:
        site.config.write_text('data_dir = "data"')
        site.start("sim:drive")
        wait_until(lambda: entries(site)[0]["kind"] == "motion")
        assert site.request("POST", "/api/erase", {"erase": "everything"}).status == 409
        assert site.request("GET", "/api/backup").status == 409
        name = site.ask("POST", "/api/history/not-meant", {})["record"]
        assert site.status().state != "moving"
        restart(site)
        assert site.state()["chair"]["restarted"] == "crash"
        history = site.ask("GET", "/api/history")
        assert {"motions": 1, "stops": 1, "crashes": 1, "not_meant": 1}.items() <= history["days"][0].items()
        assert [each["detail"] for each in history["kept"]] == [name]
        zipfile.ZipFile(io.BytesIO(site.request("GET", f"/api/history/kept/{name}").body)).extractall(tmp_path / "got")
        site.ask("POST", "/api/erase", {"erase": "everything"})
        assert [each["kind"] for each in entries(site) if each["kind"] in ("erased", "motion")] == ["erased"]
        wait_until(lambda: [path.name for path in site.data.glob("flight/*.flight")] == ["000001.flight"])
        assert not list(site.data.glob("kept/*"))
    with warnings.catch_warnings(action="error"):
        events = list(replay(max((tmp_path / "got").glob("*.flight"))))
    assert [event.command for event in events if isinstance(event, Drive)] == ["forward", "stop"]

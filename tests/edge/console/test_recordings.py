import contextlib
import http.client

import numpy as np
import pytest

from blinkpilot.console.routes.recordings import MAX_UPLOAD_BYTES
from blinkpilot.files import open_recording
from blinkpilot.files.csv_writer import write_csv
from blinkpilot.simulation.recordings import simulated_recording
from tests.fakes.console import recording_path, write_simulated


@pytest.fixture
def edf(tmp_path):
    return write_simulated(tmp_path / "simulated.edf").read_bytes()


def test_an_upload_comes_back_byte_for_byte_and_overwrites_nothing(site, edf):
    names = [site.ask("PUT", recording_path("Zoë {1} 50%.EDF"), edf)["name"] for _ in range(2)]
    assert names == ["Zoë {1} 50%.edf", "Zoë {1} 50% (2).edf"]
    assert site.status().held
    assert site.request("GET", recording_path(names[1])).body == edf
    listed = site.ask("GET", "/api/recordings")["recordings"]
    assert {(each["name"], each["seconds"], each["labelled"]) for each in listed} == {(n, 21, 4) for n in names}


def test_another_format_is_stored_as_edf(site, tmp_path):
    write_csv(tmp_path / "table.csv", recording := simulated_recording(["blink2"]))
    name = site.ask("PUT", recording_path("table.csv"), (tmp_path / "table.csv").read_bytes())["name"]
    assert name == "table.edf"
    np.testing.assert_allclose(open_recording(site.recordings / name).samples(), recording.samples(), atol=0.05)


@pytest.mark.parametrize("size", [0, 700])
def test_an_unreadable_upload_is_explained_and_leaves_nothing(site, edf, size):
    response = site.request("PUT", recording_path("cut.edf"), edf[:size])
    assert response.status == 400
    assert "cut.edf" in response.json["error"]
    assert str(site.data) not in response.json["error"]
    assert not list(site.recordings.iterdir())


@pytest.mark.parametrize("name", ["../out.edf", "..", "/out.edf", "..\\out.edf", ".out.edf", "a\0.edf", "n" * 300])
def test_names_cannot_leave_the_data_folder(site, edf, name):
    outside = site.data / "out.edf"
    outside.write_bytes(edf)
    before, path = set(site.folder.rglob("*")), recording_path(name)
    for request in [("GET", path), ("PUT", path, edf), ("GET", f"{path}/labels"), ("GET", f"{path}/signal")]:
        assert site.request(*request).status in (400, 404)
    assert site.request("GET", path.replace("recordings", "models") + "/report").status in (400, 404)
    assert site.request("PUT", "/api/model", {"name": name}).status == 400
    for kind, order in [
        ("record", {"name": name}),
        ("calibrate", {"recording": name}),
        ("train", {"recipe": name, "recordings": ["a.edf"]}),
        ("play", {"model": name}),
    ]:
        assert site.carry_out(kind, **order)["tone"] == "bad"
    assert set(site.folder.rglob("*")) == before


def test_links_and_other_files_are_not_served(site):
    (site.recordings / "link.edf").symlink_to(site.config)
    (site.recordings / "notes.txt").write_text("private")
    assert site.ask("GET", "/api/recordings")["recordings"] == []
    for path in (recording_path("link.edf"), recording_path("notes.txt"), "/page/../app.py", "/page/%2e%2e/app.py"):
        assert site.request("GET", path).status in (403, 404)


def test_an_upload_past_the_limit_is_refused_before_it_is_read(site):
    response = site.request("PUT", recording_path("big.edf"), headers={"Content-Length": MAX_UPLOAD_BYTES + 1})
    assert (response.status, response.json) == (413, {"error": "An upload may have 100 MB at most."})
    assert site.request("POST", "/api/activity", b" " * (2 << 20)).status == 413


def test_an_upload_that_states_no_length_is_cut_off_at_the_limit(site):
    blocks = (bytes(1 << 20) for _ in range((MAX_UPLOAD_BYTES >> 20) + 1))
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", site.port)) as connection:
        connection.request("PUT", recording_path("big.edf"), blocks)
        assert connection.getresponse().status == 413
    assert not list(site.recordings.iterdir())


def test_labels_are_set_removed_and_rejected_and_the_signal_stays(site):
    path, route = write_simulated(site.recordings / "a.edf"), recording_path("a.edf") + "/labels"
    signal, sheet = open_recording(path).samples(), site.ask("GET", route)
    labelled = [window for window in sheet["windows"] if window["label"]]
    assert [window["suggestion"] for window in labelled[1:]] == ["blink2", "blink3", "blink0"]
    edits = [(sheet["windows"][0], "blink0"), (labelled[0], None), (labelled[1], "BAD")]
    changes = [
        {"onset_s": w["onset_s"], "duration_s": w["duration_s"], "was": w["label"], "label": new} for w, new in edits
    ]
    site.ask("PATCH", route, {"version": sheet["version"], "changes": changes})
    saved = open_recording(path)
    assert [mark.text for mark in saved.annotations] == ["blink0", "BAD", "blink3", "blink0"]
    np.testing.assert_array_equal(saved.samples(), signal)
    assert site.request("PATCH", route, {"version": sheet["version"], "changes": changes}).status == 409


def test_a_recording_cannot_be_relabelled_while_it_is_being_made(site):
    site.begin("record", "cues", name="now")
    assert site.request("PATCH", recording_path("now.edf") + "/labels", {"version": "", "changes": []}).status == 409

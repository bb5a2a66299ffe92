import math
import time

import pytest

from blinkpilot.console.activities.courses import Room
from blinkpilot.console.activities.game_rules import FALL_S, Game, read_scores
from blinkpilot.errors import BlinkpilotError
from blinkpilot.files import open_recording


def play(game, boxes, steer):
    last = game.boxes + boxes
    while game.boxes < last:
        game.advance(FALL_S / 200, steer(game))


def chase(game):
    return "none" if abs(game.box_x - game.bar_x) < 0.02 else "left" if game.box_x < game.bar_x else "right"


@pytest.mark.parametrize("seed", range(3))
def test_every_box_can_be_caught_and_none_by_doing_nothing(seed):
    game = Game(seed)
    play(game, 30, chase)
    play(game, 10, lambda _: "both")
    play(game, 2, chase)
    assert (game.caught, game.boxes, game.streak, game.longest_streak) == (32, 42, 2, 30)


def test_a_damaged_table_is_not_overwritten_but_explained(tmp_path):
    (tmp_path / "game-scores.json").write_text('{"format": 2, "scores": []}')
    with pytest.raises(BlinkpilotError, match="Move it away"):
        read_scores(tmp_path)


def test_the_practice_chair_follows_its_wheels_and_stays_in_the_room():
    room = Room()
    for _ in range(100):
        room.roll((0.5, 0.5), 0.1)
    assert (room.reached, room.pose.x_m, room.pose.y_m) == (1, pytest.approx(3), pytest.approx(4.15))
    assert room.view()["bearing"] == "2 m to the left"
    room.roll((-0.35, 0.35), math.pi / 2)
    assert room.view()["bearing"] == "2 m ahead"


def test_keys_label_the_recording_and_a_key_whose_page_has_gone_is_let_go(site):
    site.begin("teach", "game")
    site.ask("PUT", "/api/game/keys", {"left": True})
    since_s = site.wait_for_activity(lambda activity: activity["detail"]["bar_x"] < 0.5)["detail"]["remaining_s"]
    site.wait_for_activity(lambda activity: activity["detail"]["remaining_s"] < since_s - 1.6)
    name = site.ask("DELETE", "/api/activity")["activity"]["recording"]
    recording = open_recording(site.recordings / name)
    assert [mark.text for mark in recording.annotations] == ["none", "left", "none"]
    assert sum(mark.duration_s for mark in recording.annotations) == pytest.approx(recording.seconds, abs=0.2)


def follow_the_box(site):
    while (activity := site.state()["activity"])["step"] == "game":
        offset = activity["detail"]["box_x"] - activity["detail"]["bar_x"]
        site.ask("PUT", "/api/game/keys", {"left": offset < -0.02, "right": offset > 0.02})
        time.sleep(0.1)
    return site.outcome()


@pytest.mark.slow
@pytest.mark.timeout(400)
def test_teach_tune_play_and_rate(page, site):
    site.begin("teach", "game", seconds=60)
    taught = follow_the_box(site)
    site.begin("adapt", "game", model=taught["model"])
    tuned = follow_the_box(site)
    assert site.ask("GET", "/api/game")["models"] == [tuned["model"], taught["model"]]
    assert site.request("PUT", "/api/model", {"name": tuned["model"]}).status == 400
    page.goto(f"{site.url}#game")
    page.get_by_role("button", name="Let the model steer").tap()
    page.get_by_role("button", name="Rate 4 of 5").tap()
    page.get_by_role("cell", name="4 of 5").wait_for()
    [score] = read_scores(site.data)
    assert (score.boxes, score.rating) == (4, 4)
    assert 0 <= score.streak <= score.caught <= 4

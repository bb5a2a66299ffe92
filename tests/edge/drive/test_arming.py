import pytest
from pytest import approx as near  # noqa: PT013

from blinkpilot.drive.chance import Chance
from blinkpilot.events import Answer, Blink, Burst, Gesture, Prompt, Refused, State
from tests.fakes.cockpit import Cockpit

SLOW = {"arm": ("blink2",) * 3, "go": "blink2", "scan_s": 3, "answer_s": 3}


def begun(**settings):
    """A triple has ended at 2.5, and with no luck the first prompt comes at 3.5."""
    chair = Cockpit(**settings)
    chair.blinks(3, at=2)
    return chair


def test_it_starts_locked_and_still():
    chair = Cockpit().until(1000)
    machine = chair.machine
    assert (machine.state, machine.offer, machine.prompt, machine.direction) == ("locked", None, None, None)
    assert (machine.wheels(1000), chair.events) == ((0, 0), [])


def test_a_triple_and_two_prompted_doubles_arm_a_calm_wearer():
    chair = begun()
    assert chair.answer_all() == 2
    assert chair.take(State, Prompt, Answer) == [
        State(3, "arming"),
        Prompt(3.5, "blink2", "arm"),
        Answer(4.75, "arm", True),
        Prompt(6.5, "blink2", "arm"),
        Answer(7.75, "arm", True),
        State(7.75, "armed"),
    ]


def test_prompts_cannot_be_foreseen_but_a_seed_repeats_them():
    times = [begun(luck=None, seed=seed).next_prompt().t for seed in (*range(200), 0)]
    assert times[0] == times[-1]
    assert len(set(times)) == 200
    assert (min(times), max(times)) == (near(3.5, abs=0.05), near(5, abs=0.05))


def test_the_draws_of_a_seed_never_change():
    """Flight records depend on them."""
    chance = Chance(7, 0)
    drawn = [chance.between(1, 3), chance.between(1, 3)]
    assert drawn == near([2.8955388, 2.8597522])
    assert (chance.draws, Chance(7, 1).between(1, 3)) == (2, drawn[1])


@pytest.mark.parametrize(
    ("luck", "took_s", "delay_s"),
    [(0, 0.5, 2.25), (0.25, 0.5, 2.9375), (0.5, 0.5, 0.775), (1, 0.5, 1.3), (0.6, 0.25, 0.904), (1, 1.0, 1.1)],
)
def test_the_last_prompt_is_placed_off_the_beat_of_the_blinks_before(luck, took_s, delay_s):
    chair = begun(luck=luck)
    ended_t = chair.answer(took_s) - 0.5
    assert chair.next_prompt().t - ended_t == near(delay_s)


def test_no_prompt_is_long_in_coming_after_a_long_pause():
    chair = begun(luck=1)
    chair.machine.task.due_t = 12
    ended_t = chair.answer() - 0.5
    assert chair.next_prompt().t - ended_t == 2.5


@pytest.mark.parametrize("settings", [{}, SLOW], ids=["default", "slow"])
@pytest.mark.parametrize("period_s", [1.5, 2, 2.5, 3, 4, 5])
def test_a_fixed_rhythm_never_arms_it(period_s, settings):
    for seed in range(8):
        chair = Cockpit(luck=None, seed=seed, **settings)
        for index in range(18):
            chair.blinks(2 if index % 3 or settings else 3, at=2 + index * period_s)
        assert "armed" not in [event.state for event in chair.take(State)]


@pytest.mark.parametrize(("pause_s", "state"), [(2.125, "arming"), (2.5, "arming"), (2.5625, "armed")])
def test_an_answer_in_step_with_the_one_before_is_not_enough(pause_s, state):
    chair = begun()
    chair.answer()
    chair.machine.task.due_t = 3.75 + pause_s
    chair.blinks(2, at=4.25 + pause_s)
    assert chair.machine.state == state
    assert chair.answer_all() == (state == "arming")


@pytest.mark.parametrize(("bursts", "answers"), [(0, 2), (1, 4), (3, 5), (10, 7), (40, 8)])
def test_the_more_habit_the_more_proof(bursts, answers):
    chair = Cockpit()
    for index in range(bursts):
        chair.blinks(2, at=98 - 2 * (bursts - index), recognised=False)
    chair.blinks(3, at=100)
    assert (chair.answer_all(), chair.machine.state) == (answers, "armed")


def test_habit_is_forgotten_in_minutes():
    answers = []
    for quiet_s in (100, 900):
        chair = Cockpit()
        for index in range(40):
            chair.blinks(2, at=2 * index)
        chair.blinks(3, at=80 + quiet_s)
        answers.append(chair.answer_all())
    assert answers == [4, 2]


@pytest.mark.parametrize(("count", "shaped", "answers"), [(1, True, 2), (2, False, 2), (3, False, 2), (4, False, 4)])
def test_single_blinks_and_noise_are_no_habit_but_a_flutter_is(count, shaped, answers):
    chair = Cockpit()
    chair.blinks(count, at=1, recognised=False, shaped=shaped)
    chair.blinks(3, at=4)
    assert chair.answer_all() == answers


@pytest.mark.parametrize(("per_min", "after_s", "answers"), [(7, 0.5, 4), (30, 0.5, 10), (600, 0.5, 12), (0, 2, 3)])
def test_a_calibrated_habit_or_slow_answers_need_more_proof_and_never_endless_proof(per_min, after_s, answers):
    chair = begun(rules={"habit_per_min": per_min})
    assert (chair.answer_all(after_s), chair.machine.state) == (answers, "armed")


def test_one_slip_costs_two_answers_of_a_long_proof():
    chair = begun(rules={"habit_per_min": 7})
    chair.answer(), chair.answer()
    t = chair.answer(count=3)
    assert chair.take(Answer)[-1] == Answer(t, "arm", False)
    assert chair.next_prompt().t == t + 1
    assert (chair.answer_all(), chair.machine.state) == (4, "armed")


def test_a_failed_attempt_counts_as_habit():
    chair = begun()
    chair.answer()
    chair.until(20).blinks(3, at=20)
    assert chair.pilot.rest(21).habit == near((0.9, 1.81), abs=0.01)


def test_a_slow_wearer_arms_and_drives_with_the_defaults():
    chair, slow = Cockpit(), {"gap_s": 0.9, "reported_s": 1.3}
    t = chair.blinks(3, at=2, **slow)
    assert chair.next_prompt().t == t
    while chair.machine.state == "arming":
        t = chair.answer(1.5, **slow)
        assert chair.machine.due_t >= t
    chair.choose("forward", 1.4, **slow)
    while chair.machine.state == "armed":
        chair.answer(1.5, **slow)
    assert chair.machine.direction == "forward"


@pytest.mark.parametrize("count", [1, 2])
def test_only_the_first_gesture_of_the_sequence_begins_it(count):
    chair = Cockpit()
    chair.blinks(count, at=2)
    assert chair.until(20).take(State, Prompt) == []


def test_a_blink_puts_the_prompt_off_but_not_for_ever():
    chair = begun()
    chair.hear(Blink(3.125, 2.5))
    assert chair.machine.due_t == 3.5
    chair.blinks(1, at=3.25, reported_s=0.25)
    assert chair.machine.due_t == 3.85
    chair.peaks([3.625 + 0.25 * index for index in range(12)])
    assert chair.take(Prompt)[0].t == 5.5


def test_natural_blinks_and_early_bursts_do_not_fail_it():
    chair = begun(luck=1)
    chair.blinks(2, at=3.25)
    chair.blinks(1, at=5.25)
    chair.blinks(2, at=6.25)
    assert chair.take(Answer) == [Answer(7, "arm", True)]


@pytest.mark.parametrize(
    ("peaks", "right"),
    [
        ((3.75, 4), True),
        ((5.5, 5.75), True),
        ((3.7, 4), None),
        ((5.51, 5.75), False),
        ((3.75, 4, 4.25, 4.5), False),
        ((3.625, 4, 4.25), True),
        ((3.5, 4, 4.25), True),
        ((3.84, 4, 4.25), True),
        ((3.86, 4.1, 4.35), False),
        ((3.45, 4, 4.25), None),
    ],
)
def test_an_answer_is_judged_by_when_it_began_and_a_startle_before_it_costs_nothing(peaks, right):
    chair = begun()
    chair.hear(Burst(6, peaks, (), True))
    assert [answer.right for answer in chair.take(Answer)] == [right] * (right is not None)
    assert chair.machine.state == ("locked" if right is False and len(peaks) != 3 else "arming")


@pytest.mark.parametrize(("first_uv", "answers"), [(85, 1), (86, 3)])
def test_a_startle_as_large_as_the_answer_may_be_a_habitual_triple_and_asks_for_more(first_uv, answers):
    chair = begun()
    chair.hear(Burst(4.75, (3.625, 4, 4.25), (first_uv, 100, 120), True))
    assert chair.answer_all() == answers


def test_a_startle_on_the_last_instant_of_its_window_is_one():
    chair = Cockpit()
    chair.hear(Gesture(0, "blink3", 0.9, 0, -1))
    chair.hear(Burst(2, (0.35, 0.6, 0.85), (), False))
    assert chair.take(Answer) == [Answer(2, "arm", True)]


@pytest.mark.parametrize(("peaks", "heard"), [((3.5, 4, 4.25), True), ((4, 4.25), False), ((3.25, 4, 4.25), False)])
def test_what_is_not_shaped_like_a_gesture_answers_only_with_a_startle_to_blame(peaks, heard):
    chair = begun()
    chair.hear(Burst(5, peaks, (), False))
    assert (len(chair.take(Answer)), sum(chair.pilot.rest(5).habit)) == (heard, 0)


@pytest.mark.parametrize(("took_s", "right"), [(3, True), (3.125, False)])
def test_a_calibrated_slow_wearer_is_given_longer(took_s, right):
    chair = begun(rules={"reaction_s": 2})
    chair.answer(took_s)
    assert chair.take(Answer)[0].right is right


def test_an_answer_is_not_held_against_earlier_blinks():
    chair = begun()
    t = chair.answer(recognised=False)
    chair.hear(Refused(t, "blink2", "amid other blinks", "", 4.25))
    chair.hear(other := Refused(t + 1, "blink2", "too faint", "", 5))
    assert chair.take(Answer, Refused) == [Answer(t, "arm", True), other]


def test_an_unanswered_prompt_locks_it():
    assert begun().until(60).take(State, Answer)[1:] == [Answer(near(6.1), "arm", False), State(near(6.1), "locked")]


@pytest.mark.parametrize(("peaks", "t"), [([5.5], 7), ([5.5, 6.5, 7.5, 8.5, 9.5], 10)])
def test_the_verdict_waits_for_blinks_that_are_under_way_but_not_for_ever(peaks, t):
    chair = begun()
    for peak_t in peaks:
        chair.hear(Blink(peak_t + 0.125, peak_t))
    assert chair.until(60).take(Answer) == [Answer(t, "arm", False)]


@pytest.mark.parametrize(("count", "shaped", "state"), [(3, True, "arming"), (2, True, "locked"), (4, True, "locked")])
def test_a_triple_amid_other_blinks_begins_it_too(count, shaped, state):
    chair = Cockpit()
    chair.hear(Burst(3, (2, 2.25, 2.5, 2.75)[:count], (), shaped))
    assert chair.machine.state == state
    assert chair.machine.due_t == (3.5 if state == "arming" else float("inf"))


def test_a_triple_in_place_of_an_answer_starts_over():
    chair = begun()
    t = chair.answer(count=3)
    assert chair.take()[1:] == [State(t, "locked"), State(t, "arming")]
    chair.answer_all()
    assert chair.machine.state == "armed"


def test_the_sequence_is_a_setting_and_its_last_gesture_is_asked_again():
    chair = Cockpit(arm=("blink2", "blink2", "blink3"), rules={"habit_per_min": 7})
    chair.blinks(2, at=2)
    chair.answer_all()
    assert [prompt.gesture for prompt in chair.take(Prompt)] == ["blink2", "blink3", "blink3", "blink3"]


@pytest.mark.parametrize(("arm", "answers"), [(("blink3",) * 2, 2), (("blink2",) * 4, 3)])
def test_the_whole_sequence_is_asked_for_and_never_less_than_two_answers(arm, answers):
    chair = Cockpit(arm=arm)
    chair.blinks(int(arm[0][-1]), at=2)
    assert chair.answer_all() == answers


def test_with_no_menu_it_never_arms():
    assert begun(menu=(), call=False).until(20).take(State, Prompt) == []


def test_answers_that_never_break_step_do_not_go_on_for_ever():
    chair = begun()
    for index in range(30):
        assert chair.machine.state == "arming"
        chair.machine.task.due_t = 3.5 + 2 * index
        chair.answer()
    assert chair.machine.state == "locked"


@pytest.mark.parametrize(("began_t", "state"), [(1.875, "locked"), (2, "locked"), (2.125, "arming")])
def test_a_triple_begun_before_it_locked_does_not_begin_arming(began_t, state):
    chair = Cockpit()
    chair.machine.lock(2)
    chair.hear(Gesture(3, "blink3", 0.9, began_t, 2.5))
    assert chair.machine.state == state


def test_a_shaped_triple_is_judged_by_its_first_blink_too():
    chair = Cockpit()
    chair.machine.lock(2.125)
    chair.blinks(3, at=2, recognised=False)
    assert chair.machine.state == "locked"


def test_a_triple_that_answers_is_accepted_up_to_its_last_blink():
    chair = begun(arm=("blink3", "blink3"))
    assert chair.machine.prompt is None
    assert chair.answer() - 0.5 == chair.machine.accepted_t

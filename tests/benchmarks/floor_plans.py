"""A wheelchair on a floor, and a wearer who steers it by the menu along a line of waypoints."""

from dataclasses import dataclass
from math import atan2, cos, degrees, hypot, radians, sin, tau

import numpy as np

from blinkpilot.simulation.driver import Goal
from tests.benchmarks.spliced_wearer import RATE_HZ, STEP

FULL_SPEED_M_S, TRACK_M = 1.0, 0.55
HALF_A_BEAR_DEG = 6.0
STOP_TAKES_S = 0.65  # from deciding on a double to its second blink


@dataclass(frozen=True)
class Leg:
    x: float
    y: float
    room_m: float  # how far to either side of the line the chair's middle may be, at the leg's end
    corner: bool = False  # the chair must stop here and turn


CORRIDOR = (Leg(20, 0, 0.6),)  # 1.85 m wide, for a chair of 0.65 m
DOORWAYS = (  # each 1 m wide, and 1.5 m after a right-angled turn
    Leg(5, 0, 0.6, corner=True),
    Leg(5, 1.5, 0.175),
    Leg(5, 5, 0.6, corner=True),
    Leg(6.5, 5, 0.175),
    Leg(10, 5, 0.6),
)


def length_m(legs):
    return sum(
        hypot(leg.x - x, leg.y - y)
        for leg, (x, y) in zip(legs, [(0, 0), *((leg.x, leg.y) for leg in legs)], strict=False)
    )


class Journey:
    """The chair veers by 0.5 to 1.5° a metre, turns up to 10 % off, and each stop is timed to about 0.1 s."""

    def __init__(self, ride, legs, seed):
        self._ride, self._legs, self._rng = ride, list(legs), np.random.default_rng([seed, 3])
        self._veer = radians(self._rng.uniform(0.5, 1.5)) * self._rng.choice([-1, 1])
        self._grip = self._rng.uniform(0.9, 1.1)
        self.x = self.y = self._heading = 0.0
        self._from, self._lead_s = (0.0, 0.0), STOP_TAKES_S
        self.scraped = False

    def arrived(self):
        """Moves the chair on by one step, and lets the wearer think."""
        left, right = (FULL_SPEED_M_S * STEP / RATE_HZ * wheel for wheel in self._ride.session.wheels)
        self._heading += self._grip * (right - left) / TRACK_M + self._veer * (left + right) / 2
        self.x += cos(self._heading) * (left + right) / 2
        self.y += sin(self._heading) * (left + right) / 2
        leg, (ahead_m, aside_m, _) = self._legs[0], self._place()
        moving = self._ride.session.state == "moving"
        self.scraped |= abs(aside_m) > (leg.room_m if ahead_m < 0.1 else 0.6)
        if (ahead_m < 0.3 and not moving) if leg.corner else ahead_m <= 0:
            self._from = (leg.x, leg.y)
            self._legs.pop(0)
        elif moving:
            self._watch(leg, ahead_m, aside_m, left, right)
        else:
            self._choose()
        return not self._legs

    def _place(self):
        """Metres to the leg's end, metres to the left of its line, and radians to the left of its direction."""
        leg = self._legs[0]
        way, east, north = atan2(leg.y - self._from[1], leg.x - self._from[0]), self.x - leg.x, self.y - leg.y
        askew = (self._heading - way + tau / 2) % tau - tau / 2
        return -(east * cos(way) + north * sin(way)), north * cos(way) - east * sin(way), askew

    def _error_deg(self):
        """A wearer knows which way their chair pulls, and allows for it."""
        ahead_m, aside_m, askew = self._place()
        aim_m = min(max(ahead_m, 1.0), 8.0)
        return degrees(askew + atan2(aside_m, aim_m) + self._veer * aim_m / 2)

    def _choose(self):
        error_deg, goals = self._error_deg(), self._ride.driver.goals
        side = "right" if error_deg > 0 else "left"
        goal = Goal(
            side if abs(error_deg) > 25 else f"bear {side}" if abs(error_deg) > HALF_A_BEAR_DEG else "forward", 999
        )
        if list(goals) != [goal]:
            goals.clear()
            goals.append(goal)
            self._lead_s = self._rng.normal(STOP_TAKES_S, 0.1)

    def _watch(self, leg, ahead_m, aside_m, left, right):
        per_s, askew = RATE_HZ / STEP, self._place()[2]
        if left * right < 0:
            turning_deg_s = degrees(self._grip * (right - left) / TRACK_M) * per_s
            ends_in_s = self._ride.session._pilot.machine.due_t - self._ride.session.t
            overshoot_deg = (self._error_deg() + turning_deg_s * ends_in_s) * np.sign(turning_deg_s)
            stop = overshoot_deg > 12 and -self._error_deg() / turning_deg_s < self._lead_s
        else:
            look_m = min(ahead_m, 1.5)
            room_m = leg.room_m if look_m == ahead_m else 0.6
            astray = (
                ahead_m > 0.8
                and abs(aside_m + look_m * sin(askew)) > 0.9 * room_m
                and abs(self._error_deg()) > HALF_A_BEAR_DEG
            )
            straight = left == right and left * per_s > 0.45
            stop = (astray and straight) or (leg.corner and ahead_m < (left + right) / 2 * per_s * self._lead_s)
        if stop:
            self._ride.driver.stop_at(0.0)

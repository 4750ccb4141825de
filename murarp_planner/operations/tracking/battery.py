"""What a UAV has left to fly on."""

from dataclasses import dataclass

from murarp_planner.model.flight_model import is_fresh_battery
from murarp_planner.model.uav import Uav
from murarp_planner.operations.inputs.reports import reported_endurance

_OVERSHOOT = 1.05  # an estimator may put a full battery this far above its data sheet


@dataclass(slots=True)
class Battery:
    """A reported figure is believed when it is new and possible. Otherwise time in the air is taken off the last one.

    So a source that keeps repeating the endurance from the data sheet cannot send a UAV up twice on one charge.
    """

    full: float  # s; the reserve is a share of this
    reported: float  # s
    left: float  # s
    used: bool = False  # it has flown
    at_launch: float | None = None  # s left when it took off; None on the ground, and if the launch was not seen
    doubted: bool = False  # the figure reported is more than the battery can hold

    @classmethod
    def of(cls, uav: Uav) -> "Battery":
        reported = reported_endurance(uav)
        return cls(
            uav.endurance,
            reported,
            min(reported, uav.endurance),
            used=uav.airborne is not None,
            doubted=reported > _OVERSHOOT * uav.endurance,
        )

    def count_down(self, flown: float, *, airborne: bool) -> None:
        """Take a status whose endurance says nothing of this battery, after `flown` more seconds in the air."""
        if not airborne:
            self.at_launch = None
        elif self.at_launch is None:
            self.at_launch = self.left
        self.left = max(0.0, self.left - flown)
        self.used = self.used or airborne

    def update(self, uav: Uav, flown: float, *, took_off: bool = False) -> bool:
        """Take a report that comes after `flown` more seconds in the air. Return whether the battery is a fresh one."""
        before = self.left
        reported = reported_endurance(uav)
        capacity = uav.endurance
        if uav.airborne is None:
            self.at_launch = None
        elif took_off:
            self.at_launch = before
            if uav.endurance_left is None:  # it gives no full endurance to hold the figure against
                capacity = min(capacity, self.full)
        elif self.at_launch is not None:  # nothing charges a battery in the air
            capacity = min(capacity, self.at_launch)
        if reported != self.reported:
            self.doubted = reported > _OVERSHOOT * capacity
        believed = reported != self.reported and not self.doubted
        self.left = min(capacity, reported if believed else max(0.0, before - flown))
        if took_off and believed:
            self.at_launch = max(before, self.left)  # an estimate from the current drawn is low in the climb
        self.reported = reported
        fresh = uav.airborne is None and is_fresh_battery(before / self.full, self.left / self.full)
        self.used = uav.airborne is not None or (self.used and not fresh)
        self.full = max(self.full, capacity) if self.used else uav.endurance
        return fresh

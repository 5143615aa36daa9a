"""The month being simulated."""

from simengine.names import MONTH_NAMES
from simengine.years import Calendar

DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Clock:
    """`step` counts from 0; `month` and `year` from 1."""

    def __init__(self) -> None:
        self.calendar = Calendar()
        self.go_to(0)

    def go_to(self, step: int) -> None:
        self.step = step
        self.year = step // 12 + 1
        self.month = step % 12 + 1
        self.days_in_month = DAYS_IN_MONTH[step % 12]

    @property
    def calendar_year(self) -> int:
        return int(self.calendar.shown(self.year))

    def __str__(self) -> str:
        return f"{MONTH_NAMES[self.month - 1]} of {self.calendar.name(self.year)}"

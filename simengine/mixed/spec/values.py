"""The shapes that a value can take in a mixed-fishery document."""

from typing import Annotated, Any

from pydantic import ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from simengine.schema import Month, Name, Spec, Text, field


def one_of(expected: str) -> WrapValidator:
    """One message for a union, where pydantic would give one for each of its members."""

    def check(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"This should be {expected}.") from None

    return WrapValidator(check)


NumberOrFormula = Annotated[float | Text, one_of("a number or a formula")]
ByClass = Annotated[float | list[float] | Text, one_of("a number, a list of numbers by class, or a formula")]
ByMonth = Annotated[float | list[float] | Text, one_of("a number, a list of 12 numbers, or a formula")]


class Months(Spec):
    first_month: Month = field(1, "The first month, from 1 for January.")
    last_month: Month = field(12, "The last month. It may come before the first, to wrap past December.")

    @property
    def months(self) -> list[int]:
        count = (self.last_month - self.first_month) % 12 + 1
        return [(self.first_month - 1 + offset) % 12 + 1 for offset in range(count)]


class Season(Months):
    name: Name = field(..., "Unique among these seasons.")
    description: Text = field("", "Notes for people; the model does not read them.", advanced=True)

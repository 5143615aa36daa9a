"""The building blocks of every model's document."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import PydanticUndefined

from simengine.shapes import is_r_null, reshaped

FORMAT_VERSION = 1
MAX_YEARS = 2000


@dataclass(frozen=True)
class Hints:
    """What checks, forms and the admin need to know of a field beyond its type.

    `refers_to` is the collection whose names the field holds; `keys` gives the same for each level of
    a mapping. `formula` is the vocabulary of a formula in this field. `per` says what a list of numbers
    runs over. `minimum` and `maximum` bound every number in the field. A `structural` field, such as a
    size or a map, cannot differ between the runs of a batch.
    """

    unit: str = ""
    advanced: bool = False
    refers_to: str = ""
    keys: tuple[str, ...] = ()
    formula: str = ""
    per: Literal["", "class", "month"] = ""
    minimum: float | None = None
    maximum: float | None = None
    structural: bool = False


def field(default: Any, description: str, *, title: str | None = None, **options: Any) -> Any:
    """A pydantic field with `Hints` among its options. A default of `...` makes it required."""
    given = {name: options.pop(name) for name in list(options) if name in Hints.__dataclass_fields__}
    plain = asdict(Hints())
    extra = {name: value for name, value in asdict(Hints(**given)).items() if value != plain[name]}
    return Field(
        PydanticUndefined if default is ... else default,
        title=title,
        description=description,
        json_schema_extra={"x-hints": extra} if extra else None,
        **options,
    )


@cache
def hints(spec: type[BaseModel], name: str) -> Hints:
    info = spec.model_fields[name]
    extra: Any = info.json_schema_extra or {}
    bounds = {
        bound: getattr(rule, attribute)
        for rule in info.metadata
        for attribute, bound in (("ge", "minimum"), ("gt", "minimum"), ("le", "maximum"), ("lt", "maximum"))
        if hasattr(rule, attribute)
    }
    return Hints(**{**bounds, **extra.get("x-hints", {})})


def _storable(text: str) -> str:
    if "\0" in text or not (text.isascii() or text == text.encode(errors="replace").decode()):
        raise ValueError("The text holds a character that cannot be stored.")
    return text


def _one_line(name: str) -> str:
    if not name.strip() or any(character < " " for character in name):
        raise ValueError("A name is one line of text, and cannot be blank.")
    return name


Text = Annotated[str, AfterValidator(_storable)]
Name = Annotated[
    str, Field(min_length=1, max_length=200), AfterValidator(_storable), AfterValidator(_one_line)
]
Month = Annotated[int, Field(ge=1, le=12)]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="wrap")
    @classmethod
    def _take_shapes_from_r(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Only a field that was refused is reshaped, so whatever is valid as it stands keeps its meaning."""
        try:
            return validate(data)
        except ValidationError as error:
            if not isinstance(data, Mapping):
                raise
            details = error.errors(include_url=False, include_context=False, include_input=False)
            mended = dict(data)
            for name in {str(detail["loc"][0]) for detail in details if detail["loc"]} & mended.keys():
                # Only where there are several kinds can R's padding bring in the fields of another.
                if is_r_null(mended[name]) and {name, "kind"} & cls.model_fields.keys():
                    del mended[name]
                elif name in cls.model_fields:
                    mended[name] = reshaped(mended[name], cls.model_fields[name].annotation)
            if mended == data:
                raise
        return validate(mended)

    def given(self) -> dict[str, Any]:
        """Only what the author gave, as JSON data: defaults stay defaults."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)


class Entity(Spec):
    name: Name = field(..., "Unique among its kind. Paths and results use it.")
    description: Text = field("", "Notes for people; the model does not read them.")


class ForcingRow(Spec):
    year: int | None = field(None, "Year of the run, from 1. Empty means every year.", ge=1)
    month: Month | None = field(None, "Month, from 1. Empty means every month.")
    path: Text = field(..., "The parameter to set.")
    value: float = field(..., "Its value in those months only.")


class Scenario(Entity):
    overrides: dict[Text, float] = field({}, "Parameters that differ in this scenario, by path.")
    forcing: list[ForcingRow] = field([], "Parameters that differ in given years or months.")


class Document(Entity):
    """A whole fishery with its scenarios. Each model subclasses it and fixes `model`."""

    format_version: Literal[1] = field(FORMAT_VERSION, "The version of the document format.")
    model: str = field(..., "The model that runs this document.")
    scenarios: list[Scenario] = field([], "The cases to compare.")
    forcing: list[ForcingRow] = field(
        [],
        "The status quo by year and month, which every run inherits. Whatever a scenario, a design or a "
        "run sets comes on top of it.",
    )

    def given(self) -> dict[str, Any]:
        return {"format_version": self.format_version, "model": self.model, **super().given()}

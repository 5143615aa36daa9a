"""A document whose model's plug-in is not installed."""

from pydantic import ConfigDict, JsonValue

from simengine.schema import Document, Scenario, Text, field


class UnreadScenario(Scenario):
    model_config = ConfigDict(extra="allow")

    overrides: dict[Text, JsonValue] = field({}, "Fields that differ in this scenario, by path.")  # type: ignore[assignment]


class UnreadDocument(Document):
    """It keeps every field as it was given."""

    model_config = ConfigDict(extra="allow")

    scenarios: list[UnreadScenario] = field([], "The cases to compare.")  # type: ignore[assignment]

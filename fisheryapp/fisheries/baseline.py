"""The scenario that stands for the fishery as it is managed today."""

from simengine.schema import Document, Scenario


def baseline_of(document: Document) -> Scenario | None:
    """The first scenario without measures. It may hold the forcing that every run of the fishery needs."""
    return next((each for each in document.scenarios if not getattr(each, "measures", None)), None)

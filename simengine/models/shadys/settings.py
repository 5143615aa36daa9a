"""What a request asks of SHADYS, checked."""

from simengine.errors import InputError, Problem
from simengine.models.common import Recorder, Settings
from simengine.models.shadys.cohort import Timeline
from simengine.models.shadys.spec import MAX_YEARS, Shadys
from simengine.models.shadys.tables import TABLES, USUAL_MARGINS, ZONES
from simengine.request import RunRequest


def prepared(document: Shadys, request: RunRequest) -> tuple[Settings[Shadys], Recorder]:
    """Raises InputError if the request cannot start."""
    if (request.years or 0) > MAX_YEARS:
        raise InputError(Problem("/years", f"SHADYS follows a cohort for at most {MAX_YEARS} years."))
    settings = Settings(document, request)
    settings.refuse_forcing("/cohort/recruits_per_cell", "/cohort/recruitment_age", "/growth")
    months = 12 * (request.years or settings.document.years)
    return settings, Recorder(request, TABLES, USUAL_MARGINS, {"zone": len(ZONES)}, months)


def timeline_of(settings: Settings[Shadys], run: int) -> Timeline:
    """Months that are forced alike share one document."""
    known: dict[tuple[float | None, ...], Shadys] = {}

    def document_in(year: int, month: int) -> Shadys:
        forced = settings.forcing_at(year, month)
        if forced not in known:
            document = settings.of_run(run, year, month)
            # An uploaded map is large and never varies, so every month points to the same one.
            habitat = document.habitat.model_copy(update={"grid": settings.document.habitat.grid})
            known[forced] = document.model_copy(update={"habitat": habitat})
        return known[forced]

    return document_in

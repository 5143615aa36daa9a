"""A run's result as the pages and the API ask for it."""

from collections.abc import Mapping, Sequence
from typing import Any

from fisheryapp.runs.models import Run
from simengine import registry
from simengine.errors import InputError
from simengine.tables import margin_for

MAX_ROWS = 1_000_000
HEADLINE_SERIES = ("biomass", "catch_weight")
HEADLINE_MAPS = ("biomass", "catch_weight", "effort")


def table(run: Run, name: str, by: Sequence[str], where: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    """Tidy rows as JSON data, with None for what is unknown."""
    import numpy as np

    from simengine import results

    margin_for(registry.model_named(run.fishery.model).tables, name, list(dict.fromkeys([*by, *where])))
    if len(set(by)) < len(by):
        raise InputError("A dimension is given twice in 'by'.")
    with run.open_result() as result:
        values = results.query(result, name, by, where)
        if values.size > MAX_ROWS:
            raise InputError(
                f"That makes {values.size:,} rows; the limit is {MAX_ROWS:,}. Filter, or download."
            )
        rows = results.tidy(result, values)
    rows["value"] = rows["value"].astype(object).where(np.isfinite(rows["value"]), None)
    heading = {
        "name": name,
        "title": values.attrs["long_name"],
        "units": values.attrs["units"],
        "by": list(by),
    }
    return heading | {"results": rows.to_dict("records")}


def contents(run: Run) -> dict[str, Any]:
    """What the result page can draw of this run, whatever its model."""
    from simengine import results

    with run.open_result() as result:
        stored = results.margins(result)

        def offer(names: Sequence[str], needs: set[str]) -> list[dict[str, Any]]:
            offers = []
            for name in names:
                fitting = [margin for margin in stored if margin.table == name and needs <= set(margin.by)]
                if fitting:
                    attributes = stored[fitting[0]].attrs
                    offers.append(
                        {
                            "name": name,
                            "title": attributes["long_name"],
                            "isFlow": attributes["over_time"] == "sum",
                            "byPopulation": any("population" in margin.by for margin in fitting),
                        }
                    )
            return offers

        return {
            "series": offer(HEADLINE_SERIES, set()),
            "maps": offer(HEADLINE_MAPS, {"cell"}),
            "populations": result["population"].values.tolist() if "population" in result.coords else [],
            "years": int(result["year"].max()),
            "stepsPerYear": int(result["month"].max()),
            "runs": result.sizes["run"],
        }

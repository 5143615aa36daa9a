"""The ratios by which the ISIS-Fish papers compare scenarios."""

import xarray as xr

from simengine.errors import InputError
from simengine.results import query

# Year 1 still shows the initial numbers more than the policy.
INITIAL_YEAR = 2


def final_over_initial(result: xr.Dataset, table: str, by: tuple[str, ...] = ("population",)) -> xr.DataArray:
    """The last whole year over year 2: December's value for a stock, the year's total for a flow."""
    yearly = _whole_years(result, table, by)
    if yearly.sizes["year"] < INITIAL_YEAR:
        raise InputError(f"A final/initial ratio needs a run of at least {INITIAL_YEAR} years.")
    return _ratio(yearly.isel(year=-1, drop=True), yearly.sel(year=INITIAL_YEAR, drop=True))


def with_over_without(
    result: xr.Dataset, baseline: xr.Dataset, table: str, by: tuple[str, ...] = ("population",)
) -> xr.DataArray:
    """A scenario over its baseline, in the last whole year that both have."""
    managed, unmanaged = xr.align(_whole_years(result, table, by), _whole_years(baseline, table, by))
    if not managed.sizes["year"]:
        raise InputError("A with/without ratio needs runs of at least one year.")
    return _ratio(managed.isel(year=-1, drop=True), unmanaged.isel(year=-1, drop=True))


def _whole_years(result: xr.Dataset, table: str, by: tuple[str, ...]) -> xr.DataArray:
    return query(result, table, [*by, "year"]).isel(year=slice(result.sizes["time"] // 12))


def _ratio(numerator: xr.DataArray, denominator: xr.DataArray) -> xr.DataArray:
    """NaN where the denominator is 0."""
    return (numerator / denominator.where(denominator != 0)).assign_attrs(units="1")

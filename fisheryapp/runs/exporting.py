"""A result's table as a file, made without holding up other requests."""

from typing import TYPE_CHECKING, Any

from fisheryapp import exports

if TYPE_CHECKING:
    from simengine.comparison.export import Extract


def file_of(extract: "Extract", format: str) -> bytes:
    """What `extract.write` gives."""
    with exports.turn(_rows_in(extract)):
        if format not in ("csv", "xlsx"):
            return extract.write(format)
        rows = extract.rows().assign(units=extract.attributes["units"])
        columns = [column.tolist() for _, column in rows.items()]
        return exports.table_file(list(rows.columns), columns, format, extract.attributes["long_name"])


def records_of(extract: "Extract") -> list[dict[Any, Any]]:
    with exports.turn(_rows_in(extract)):
        return extract.records()


def _rows_in(extract: "Extract") -> int:
    return sum(each.size for each in extract.values)

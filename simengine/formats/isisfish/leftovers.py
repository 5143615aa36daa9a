"""Report the rows and columns of the dump that the import did not use."""

from simengine.formats.isisfish.region import Region, some

# Table: where its contents would be in the document, and what its unused rows are.
_TABLES = {
    "FISHERYREGION": ("", "further regions"),
    "CELL": ("grid", "cells"),
    "CELL_ZONE": ("zones", "cells of zones that no longer exist"),
    "ZONE": ("zones", "zones"),
    "PORT": ("ports", "ports"),
    "SPECIES": ("populations", "species without a population"),
    "POPULATION": ("populations", "populations"),
    "POPULATIONGROUP": ("populations", "classes without a population"),
    "POPULATIONSEASONINFO": ("populations", "seasons without a population"),
    "GEAR": ("gears", "gears"),
    "SELECTIVITY": ("gears", "selectivities without a gear or a population"),
    "METIER": ("metiers", "métiers"),
    "METIERSEASONINFO": ("metiers", "seasons without a métier"),
    "METIERSEASONINFO_ZONE": ("metiers", "zone links of seasons without a métier"),
    "TARGETSPECIES": ("metiers", "target factors without a métier or a population"),
    "SETOFVESSELS": ("fleets", "sets of vessels"),
    "VESSELTYPE": ("fleets", "vessel types that no fleet uses"),
    "EFFORTDESCRIPTION": ("fleets", "effort descriptions that repeat, or lack a fleet or a métier"),
    "TRIPTYPE_VESSELTYPE": ("fleets", "links that allow a trip type to a vessel type"),
    "STRATEGY": ("strategies", "strategies"),
    "STRATEGYMONTHINFO": ("strategies", "monthly records that repeat, or lack a strategy or a month"),
    "TRIPTYPE": ("strategies", "trip types that no strategy uses"),
    "EQUATION": ("", "equations that nothing uses"),
    "VARIABLE": ("", "user variables, which only Java code can read"),
    "OBSERVATION": ("", "tables of observations"),
    "RESULT": ("", "stored results"),
    "ACTIVERULE": ("", "records of the rules that were active"),
}
# What says nothing about the fishery, repeats what is read elsewhere, or has a note of its own.
_NOTHING_LOST = {
    "CELL": {"NAME"},
    "EQUATION": {"NAME", "CATEGORY", "LANGUAGE", "JAVAINTERFACE"},
    "POPULATION": {"CAPTURABILITYEQUATION", "CAPTURABILITY_DATA", "MAPPINGZONEREPROZONERECRU_DATA"},
    "POPULATIONGROUP": {"AGE", "MINLENGTH", "MAXLENGTH"},
    "POPULATIONSEASONINFO": {
        "GROUPCHANGE",
        "SIMPLELENGTHCHANGEMATRIX",
        "LENGTHCHANGEMATRIX_DATA",
        "REPRODUCTIONDISTRIBUTION_DATA",
    },
    "STRATEGY": {"INACTIVITYEQUATION"},
    "STRATEGYMONTHINFO": {"NUMBEROFTRIPS"},
    "TRIPTYPE": {"NAME"},
}
_MATRIX_PARTS = ("_NAME", "_DIM", "_DIMNAMES", "_SEMANTICS")


def note_leftovers(region: Region) -> None:
    for name, table in region.database.tables.items():
        if name == "TMS_VERSION":
            continue
        collection, what = _TABLES.get(name, ("", f"rows of the table {name}"))
        place = (collection,) if collection else ()
        unused = [row for row in table.rows if not row.used]
        if len(unused) < len(table.rows):
            columns = [
                column
                for column in table.unread_columns()
                if column not in _NOTHING_LOST.get(name, ()) and not column.endswith(_MATRIX_PARTS)
            ]
            if columns:
                region.note(
                    place, f"Left out, as the model has no use for them: {name}'s {', '.join(columns)}."
                )
        if unused:
            names = dict.fromkeys(
                filter(None, (row.text("NAME")[:80] for row in unused if name != "EQUATION"))
            )
            region.note(place, f"Left out: {what} ({len(unused):,}{': ' if names else ''}{some(names)}).")

"""A damaged or foreign zip gets an InputError with the place and the cause, and never another exception."""

import gzip
import math
import random

import pytest

from simengine.errors import InputError
from simengine.formats.isisfish import archive, import_zip
from simengine.formats.isisfish.dump import read_dump
from tests.isisfish.builder import small_simulation, small_simulation_zip, zip_of

DUMP, PROPERTIES = "bay/data-backup.sql.gz", "bay/parameters.properties"
SQL, FILES = small_simulation().sql(), small_simulation().files()


def with_dump(sql):
    return zip_of({**FILES, DUMP: gzip.compress(sql.encode(), 1)})


def with_properties(line):
    return zip_of({**FILES, PROPERTIES: FILES[PROPERTIES] + line})


DAMAGED = {
    "not a zip": b"year,month\n",
    "cut short": small_simulation_zip()[:900],
    "holds no data-backup.sql.gz": zip_of({"notes.txt": "hello"}),
    "2 regions": zip_of({**FILES, "other/data-backup.sql.gz": FILES[DUMP]}),
    "data-backup.sql.gz: This file is damaged": zip_of({DUMP: FILES[DUMP][:-40]}),
    "no FISHERYREGION": with_dump("CREATE TABLE T(A INT);"),
    "line 1: This statement has no end": with_dump("Dear colleague"),
    r"line \d+: A value in the table ZONE": with_dump(SQL[: SQL.index("grounds')")]),
    "table ZONE has 3 values for 2 columns": with_dump(SQL.replace("'grounds')", "'grounds', 1)")),
    "long text 999 is missing": with_dump(SQL.replace("CLOB(0)", "CLOB(999)")),
    "row 'small', column SPEED: 'fast' is not a number": with_dump(SQL.replace("11, 20.0", "11, 'fast'")),
    "row 'crab', column CAPTURABILITY_DATA": with_dump(SQL.replace("[[0.0001], [0.0004]]", "[[1], [2, 3]]")),
    "population.crab.number: This is not a table": with_properties("population.crab.number=" + "[" * 9999),
    "numberOfMonths: 'ten'": with_properties("numberOfMonths=ten"),
    "parameters.properties: This file cannot be read": with_properties("rules=\\uZZ"),
}


@pytest.mark.parametrize("message", DAMAGED)
def test_damage_is_named(message):
    with pytest.raises(InputError, match=f"^bay.zip: .*{message}"):
        import_zip(DAMAGED[message], "bay.zip")


@pytest.mark.parametrize("pack", [gzip.compress, bytes])
def test_unpacking_stops_at_the_limit(monkeypatch, pack):
    monkeypatch.setattr(archive, "MAX_DUMP_BYTES", 2**20)
    with pytest.raises(InputError, match="more than 1 MB"):
        import_zip(zip_of({DUMP: pack(b" " * 2**21)}))


def test_entity_counts_are_bounded():
    export = small_simulation()
    for number in range(500):
        export.add("POPULATION", NAME=str(number))
    with pytest.raises(InputError, match="table POPULATION: There are 502 rows"):
        import_zip(export.zip())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_zip_made_again_by_hand_reads_the_same(encoding):
    properties = FILES[PROPERTIES].replace("\n", "\r\n") + "description=marée"
    files = {
        "A\\B\\Data-Backup.sql": SQL.encode(encoding),
        "A\\B\\parameters.properties": properties.encode(encoding),
    }
    document = import_zip(zip_of({**files, f"__MACOSX/{DUMP}": "x"})).document
    assert document.given() == import_zip(zip_of(FILES)).document.given() | {"description": "marée"}


def test_the_literals_of_other_h2_versions():
    sql = r"""CREATE MEMORY TABLE PUBLIC.T(A VARCHAR(9) DEFAULT 'x,y', B DECIMAL(9, 2), PRIMARY KEY(A));
        INSERT INTO PUBLIC.T(B, A) VALUES (-1.5E-3, 'it''s; --'), ((-POWER(0, -1)), U&'\00e9\\'),
        (NULL, STRINGDECODE('\ud83d\udc1f\n\\n')), (SQRT(-1), TIMESTAMP '2020-01-01 00:00:00');"""
    first, second, third, fourth = read_dump(sql)["T"].rows
    assert (first, second, third) == (["it's; --", "-1.5E-3"], ["é\\", "-Infinity"], ["🐟\n\\n", None])
    assert math.isnan(float(fourth[1]))


def is_refused(content):
    try:
        return not import_zip(content).document.name
    except InputError as error:
        return bool(error.problems)


def test_mangled_bytes_and_sql():
    chance, content, outcomes = random.Random(2), small_simulation_zip(), set()
    for _ in range(150):
        spot = chance.randrange(len(content))
        outcomes.add(is_refused(content[:spot] + chance.randbytes(1) + content[spot + 1 :]))
        spot = chance.randrange(len(SQL))
        piece = chance.choice(["", "'", ",", ")", "(", ";", "\\", "\0", "-", "9e999", "[", "NULL"])
        outcomes.add(is_refused(with_dump(SQL[:spot] + piece + SQL[spot + chance.randrange(4) :])))
    assert outcomes == {True, False}


def test_any_missing_column_or_table_imports_unless_the_grid_needs_it():
    refused = set()
    for table, rows in small_simulation().tables.items():
        for column in [None, *{column for row in rows for column in row} - {"TOPIAID"}]:
            export = small_simulation()
            for row in export.tables[table] if column else export.tables.pop(table):
                row.pop(column, None)
            if is_refused(export.zip()):
                refused.add(table)
    assert refused == {"FISHERYREGION", "CELL"}


def test_odd_values_are_never_left_to_the_documents_validation():
    chance = random.Random(3)
    odd = [None, "", " ", "a\nb", "x" * 300, -1, 0, 1e308, 13, "NaN", "[]", "[[-1.0]]", "[NaN]", True]
    for _ in range(200):
        export = small_simulation()
        row = chance.choice(chance.choice(list(export.tables.values())))
        row[chance.choice(list(row))] = chance.choice(odd)
        try:
            import_zip(export.zip())
        except InputError as error:
            assert error.problems[0].place.startswith("data-backup.sql.gz")

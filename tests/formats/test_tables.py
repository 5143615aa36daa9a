import io
import random
import unicodedata
import zipfile
from functools import partial

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simengine.errors import InputError
from simengine.formats.inputs import read_design, read_forcing, read_observed
from simengine.formats.tables import TableOptions, preview, read_matrix, read_sheet, to_csv, to_xlsx, workbook
from simengine.formats.tables.labels import MONTHS

CLASSES, ZONES = [0, 1, 2], ["Côte", "Large"]
VALUES = [[1.5, 2000], [0.25, 4], [5, 6]]
CLEAN = "age,Côte,Large\n0,1.5,2000\n1,0.25,4\n2,5,6\n"
FRENCH = CLEAN.replace(",", ";").replace(".", ",")
SEMANTIC = (
    "[3,2]\njava.lang.Integer:0,1,2\nZone:Côte,Large\n2;1;6\n0;0;1.5\n0;1;2000\n1;0;.25\n1;1;4\n2;0;5\n"
)


def book(**sheets):
    made = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    made.save(buffer)
    return buffer.getvalue()


VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{name: FRENCH.encode(name) for name in ("utf-8", "mac_roman", "cp850")},
    "pasted": FRENCH.replace(";", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "excel hint": "sep=;\r\n" + FRENCH,
    "title and empty rows": "Abundance, 2015\n\n" + FRENCH.replace("\n", ";;\n;;;\n"),
    "title with separator": "Abundance, 2015\n" + CLEAN,
    "footnote": CLEAN + "Source: survey\n",
    "indented": "".join(f";;{line}\n" for line in FRENCH.splitlines()),
    "case and form": unicodedata.normalize("NFD", CLEAN.upper()),
    "thousands with spaces": FRENCH.replace("2000", "2\u202f000"),
    "thousands with points": FRENCH.replace("2000", "2.000"),
    "thousands with commas": CLEAN.replace("2000", '"2,000"'),
    "percent": CLEAN.replace("0.25", "25%"),
    "reordered": ",Large,Côte\n2,6,5\n0,2000,1.5\n1,4,0.25",
    "transposed": "zone,2,1,0\nLarge,6,4,2000\nCôte,5,0.25,1.5",
    "no labels": "1,5;2000;\n0,25;4;\n5;6;",
    "header only": "Large,Côte\n2000,1.5\n4,0.25\n6,5",
    "from R": '"Côte" "Large"\n"0" 1.5 2000\n"1" 0.25 4\n"2" 5 6',
    "total": CLEAN + "Total,6.75,2010\n",
    "labels last": "Côte,Large,age\n5,6,2\n1.5,2000,0\n0.25,4,1",
    "remarks": "age,Côte,Remarks,Large\n0,1.5,,2000\n1,0.25,poor survey,4\n2,5,,6",
    "fenced": f"```csv\n{CLEAN}```\n",
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "semantic": SEMANTIC,
    "xlsx": book(a=[["Title"], [], [None, *ZONES], [0, "1,5", 2000], [1, 0.25, 4], [2.0, 5, 6]], b=[["Hi"]]),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_table_as_people_save_it_reads_like_the_clean_one(name):
    assert read_matrix(VARIANTS[name], CLASSES, ZONES).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("Large", "Lrage"),
            "line 1, column 3: There is no column 'Lrage'. Did you mean 'Large'",
        ),
        ("a,b\n1,2\n3,4\n5,6", "There is no column 'a'"),
        ("1,1,2\n2,3,4\n3,5,6", "line 3, column 1: There is no row '3'"),
        (CLEAN.replace("0.25", "n/a"), "line 3, column 2: 'n/a' is not a number"),
        (CLEAN.replace("0.25", "1e999"), "line 3, column 2: '1e999' is not a number"),
        (CLEAN.replace("0.25", ""), "line 3, column 2: This cell is empty"),
        (CLEAN + "1,7,8", "line 5, column 1: The row '1' is given twice"),
        (CLEAN.replace("2,5,6\n", ""), "no row for: 2"),
        ("7,8,9\n4,5,6", "3 columns of numbers, but needs 2"),
        ("1;2\n1,234;4\n5;6", "line 2, column 1: '1,234' may mean 1.234 or 1234"),
        ("1;2\n1.234;4\n5;6", "line 2, column 1: '1.234' may mean 1.234 or 1234"),
        ("1.5;2,5\n1,234;4\n5;6", "line 2, column 1: '1,234' may mean"),
        (CLEAN.replace("0.25", '"0.25'), "line 3, column 2: A quotation mark"),
        (CLEAN.replace("Large", "Открытое море").replace("ô", "o").encode("cp1251"), "line 1: The encoding"),
        (SEMANTIC + "3;0;1", "line 10, column 1: '3' is not an index from 0 to 2"),
        (SEMANTIC + "0;0;9", "line 10: This entry was given above"),
        ("[999999,999999]\n", "too large"),
        (book(a=[[1]], b=[[2]]), "Several worksheets hold numbers: a, b"),
        (book(a=[[1, "=A1*2"]]), "line 1, column 2: This formula has no saved result"),
        (book(a=[[1]])[:-30], "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (" \n;;\n", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError) as raised:
        read_matrix(content, CLASSES, ZONES, "t.csv")
    assert message in str(raised.value)
    assert raised.value.source == "t.csv"


def test_options_settle_what_is_ambiguous():
    def read(content, **options):
        return read_matrix(content, ["a"], ["Море", "y"], options=TableOptions(**options)).values.tolist()

    assert read("1,234;2", decimal=",") == [[1.234, 2]]
    assert read("1,234;2", decimal=".") == [[1234, 2]]
    assert read("y;Море\n1;2".encode("cp1251"), encoding="cp1251") == [[2, 1]]
    assert read("1:2", separator=":") == [[1, 2]]
    assert read(book(a=[[1, 2]], b=[[3, 4]]), worksheet="B") == [[3, 4]]


def test_the_expected_size_tells_decimal_commas_from_separators():
    with pytest.raises(InputError, match="line 1: '0,5' may be one number or two cells"):
        read_matrix("0,5\n1,5", [0, 1], ["x"])
    assert read_matrix("class,value\n0,5\n1,5", [0, 1], ["x"]).values.tolist() == [[5], [5]]
    assert read_matrix("0,5\n1,5", ["a", "b"], ["x"]).values.tolist() == [[0.5], [1.5]]
    assert read_matrix("0,5\n1,5", ["a", "b"], ["x", "y"]).values.tolist() == [[0, 5], [1, 5]]
    assert read_matrix("3,5\n4\n7,25", CLASSES, ["x"]).values.tolist() == [[3.5], [4], [7.25]]


@pytest.mark.parametrize("expected", [MONTHS, range(1, 13)])
@pytest.mark.parametrize(
    "header",
    [
        "Dec Nov Oct Sept Aug Jul Jun May Apr Mar Feb Jan",
        "déc. nov. oct. sept. août juil. juin mai avr. mars févr. janv.",
        "12 11 10 09 08 07 06 05 04 03 02 01",
    ],
)
def test_months_are_matched_by_name_or_number(header, expected):
    text = f"\t{header.replace(' ', chr(9))}\nx\t" + "\t".join(str(10 * month) for month in range(12, 0, -1))
    assert read_matrix(text, ["x"], expected).values.tolist() == [list(range(10, 130, 10))]


def test_numbered_labels_are_never_taken_for_a_missing_row():
    with pytest.raises(InputError):
        read_matrix("1;2;3;4\n5;5;5;5", ["a", "b"], [1, 2, 3, 4])


def test_a_square_table_is_not_transposed_and_names_that_differ_by_case_stay_apart():
    matrix = read_matrix(",a,A\nA,3,\na,,2", ["a", "A"], ["a", "A"], blank=0)
    assert (matrix.values.tolist(), matrix.transposed) == ([[0, 2], [3, 0]], False)


def test_a_semantic_matrix_counts_months_from_zero_and_omits_zeros():
    text = "[1,12]\nStrategy:x\nMonth:0,1,2,3,4,5,6,7,8,9,10,11\n0;1;7.932"
    assert read_matrix(text, ["x"], range(1, 13)).values.tolist() == [[0, 7.932] + [0] * 10]


@pytest.mark.parametrize(
    ("name", "shape", "columns", "row", "first"),
    [
        ("abondInit.csv", (6, 2), None, 1, 2033027),
        ("abdce_eval_stock.csv", (7, 3), ["2015", "2016", "2017"], 0, 39962270),
        ("Total.NbBateau.effort.csv", (17, 3), ["0", "1", "2"], 2, 5),
        ("tableEffMaree2017.csv", (17, 12), list(MONTHS), 0, 7.932802377),
    ],
)
def test_real_tables(shared, name, shape, columns, row, first):
    content = (shared / "files/tables" / name).read_bytes()
    seen = preview(content)
    assert (seen.values.shape, seen.column_labels, seen.values[row, 0]) == (shape, columns, first)
    matrix = read_matrix(content, seen.row_labels or range(6), columns or ["a", "b"])
    assert np.array_equal(matrix.values, seen.values)


def test_workbook_bombs_are_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    monkeypatch.setattr(workbook, "MAX_CELLS", 50_000)
    for padding, message in ((b" " * 2**21, "too large once unzipped"), (b"<!ENTITY a 'b'>", "damaged")):
        buffer = io.BytesIO(book(a=[[1]]))
        with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("xl/sharedStrings2.xml", padding)
        with pytest.raises(InputError, match=message):
            read_sheet(buffer.getvalue())
    with pytest.raises(InputError, match="too large"):
        read_sheet(book(a=[{"XFD": 1}] * 4))


@pytest.mark.parametrize("read", [preview, read_design, partial(read_matrix, rows=["/p0"], columns=[0])])
def test_a_wide_and_long_table_is_refused_by_name(read):
    text = ",".join(f"/p{number}" for number in range(4000)) + "\n1" * 3000
    with pytest.raises(InputError, match="^t.csv: The table is too large"):
        read(text, source="t.csv")


def test_text_stays_text_in_spreadsheets():
    row = ["=1+1", "+a", "-b", "@c", "#N/A", -1.5, np.int64(2), np.nan, 0.1 + 0.2]
    assert to_csv([row]).decode("utf-8-sig") == "'=1+1,'+a,'-b,'@c,#N/A,-1.5,2,,0.30000000000000004\n"
    cells = next(openpyxl.load_workbook(io.BytesIO(to_xlsx([row], "a/b"))).active.iter_rows())
    assert [cell.value for cell in cells] == [*row[:7], None, 0.1 + 0.2]
    assert "".join(cell.data_type for cell in cells) == "sssssnnnn"


NAMES = st.lists(st.from_regex(r"\A['=+@-]?[a-zé][a-z,;\" |]{0,6}z\Z"), min_size=2, max_size=4, unique=True)


@pytest.mark.parametrize("write", [to_csv, to_xlsx])
@given(rows=NAMES, columns=NAMES, data=st.data())
def test_what_is_written_reads_back_exactly(write, rows, columns, data):
    numbers = st.floats(allow_nan=False, allow_infinity=False)
    values = [[data.draw(numbers) for _ in columns] for _ in rows]
    content = write([["", *columns], *([name, *row] for name, row in zip(rows, values, strict=True))])
    assert read_matrix(content, rows, columns).values.tolist() == values


def test_damaged_tables_give_numbers_or_a_message():
    generator = random.Random(1)
    records = ["year,month,path,value\n1,,/a,2\n,3,/b,0.5", "/a,/b\n1,2", "class,value\n0,1"]
    samples = [*VARIANTS.values(), *records * 8]
    pieces = [*(bytes([byte]) for byte in b",;\t\n\r\"'. -e0/[]#\0\xff"), b"", "²".encode(), b"9" * 400]
    readers = [preview, read_forcing, read_design, read_observed, lambda x: read_matrix(x, CLASSES, ZONES)]
    outcomes = set()
    for _ in range(1000):
        sample = generator.choice(samples)
        content = bytearray(sample.encode() if isinstance(sample, str) else sample)
        for _ in range(generator.randint(1, 5)):
            start = generator.randint(0, len(content))
            content[start : start + generator.choice((0, 1, 1, 12))] = generator.choice(pieces)
        for number, read in enumerate(readers):
            try:
                read(bytes(content))
                outcomes.add((number, "read"))
            except InputError:
                outcomes.add((number, "refused"))
    assert len(outcomes) == 2 * len(readers)

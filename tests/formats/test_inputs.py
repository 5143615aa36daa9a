import numpy as np
import pytest

from simengine.errors import InputError
from simengine.formats.inputs import read_design, read_forcing, read_observed
from simengine.formats.tables import to_xlsx
from simengine.schema import ForcingRow

PATH = "/fleets/côtiers/vessels"
HEADER = "year,month,path,value\n"


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER},2,{PATH},1.125\n3,,{PATH},4".encode(),
        f"Effort\n\nVALUE;Path;Month;Year;Note\n1,1250;{PATH};Feb;;x\n;;;\n4;{PATH};;3;\n".encode("cp1252"),
        f'"","year","month","path","value"\n"1",NA,2,"{PATH}",1.125\n"2",3,NA,"{PATH}",4'.encode(),
        f"{HEADER},2.0,{PATH},1.125\n# second file\n{HEADER}3.0,,{PATH},4".encode(),
        to_xlsx([HEADER.strip().split(","), [None, 2, PATH, 1.125], [3, None, PATH, 4]]),
    ],
    ids=["clean", "excel", "R", "pandas", "xlsx"],
)
def test_forcing(content):
    rows = [(row.year, row.month, row.path, row.value) for row in read_forcing(content)]
    assert rows == [(None, 2, PATH, 1.125), (3, None, PATH, 4)]


def test_forcing_may_have_no_rows():
    assert read_forcing(HEADER) == []


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_forcing, "year,path,value\n1,/a,2", "line 1: Forcing has the columns .* lacks month"),
        (read_forcing, HEADER + "\n1,13,/a,2", "line 3, column 2: '13' is not a month"),
        (read_forcing, HEADER + "20150,1,/a,2", "line 2, column 1: '20150' is not a year"),
        (read_forcing, HEADER + "1,1,a,2", "line 2, column 3: 'a' is not a path"),
        (read_forcing, HEADER + "1,1,/a,nan", "line 2, column 4: 'nan' is not a number"),
        (read_forcing, HEADER + "1,1,/a,2,5", "line 2, column 5: '5' is in a column that has no name"),
        (read_forcing, HEADER + "1,1,/a,2\n1;1;/a;2", "line 3, column 1"),
        (read_design, "/a,/a\n1,2", "line 1, column 2: The column '/a' is given twice"),
        (read_design, "/a,b\n1,2", "line 1, column 2: A design's columns are paths"),
        (read_design, "/a,/b\n1,2\n3", "line 3, column 2: This cell is empty"),
        (read_design, "/a,/b\n1,2\nNA,", "line 3, column 1: 'NA' is not a number"),
        (read_design, "/a,/b\n1,2\n3,4,5", "line 3, column 3"),
        (read_design, "/a\n1,234", "line 2, column 1: '1,234' may mean"),
        (read_design, "/a,/b\n", "line 1: The design has no rows"),
        (read_observed, "class,catch\n0,1", "line 1: .* one named value"),
        (read_observed, "class,value\n,1", "line 2, column 1: This cell is empty"),
    ],
)
def test_faults(read, content, message):
    with pytest.raises(InputError, match=f"^in.csv: {message}"):
        read(content.encode(), "in.csv")


@pytest.mark.parametrize(
    "text", ["/a\n0.5\n2", "/a\n0,5\n2", "/a,Note\n0.5,low\n2,", "Run;/a\n1;0,5\n2;2", ",/a\n0,5e-1\n1,2"]
)
def test_design(text):
    design = read_design(text.encode())
    assert (design.paths, design.values.tolist()) == (("/a",), [[0.5], [2]])


def test_observed():
    frame = read_observed("Value;Métier;Class;Month\n1,5;007;2,0;March".encode())
    assert frame.to_dict("index") == {2: {"metier": "007", "class": "2", "month": "3", "value": 1.5}}
    assert list(frame) == ["metier", "class", "month", "value"]


def test_biscay_inputs_keep_every_digit(shared):
    design = shared / "biscay/hake-2015/design.csv"
    assert np.array_equal(
        read_design(design.read_bytes()).values, np.loadtxt(design, skiprows=1, delimiter=",")
    )
    content = (shared / "biscay/forcing-2015.csv").read_bytes()
    cells = (line.split(",") for line in content.decode().splitlines()[1:])
    expected = [
        ForcingRow(year=year or None, month=month or None, path=",".join(path).strip('"'), value=value)
        for year, month, *path, value in cells
    ]
    assert read_forcing(content) == expected

"""The table of runs in tidy form."""

import csv
import io
import json

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from fisheryapp.cli import main
from simengine.experiments.members import Column
from simengine.experiments.outcome import Outcome, read_tidy_runs

COLUMNS = [Column("ssb", (("population", "cod, north"), ("year", 2))), Column("catch")]
RUNS = pd.DataFrame({"run": [1, 2, 3], str(COLUMNS[0]): [1.0, np.nan, 3.0], "catch": [4.0, 5.0, 6.0]})


@given(st.integers(0, 8), st.integers(0, 8))
def test_any_part_of_the_stored_table_is_that_part_of_the_whole(start, stop):
    outcome = Outcome({"runs": RUNS}, run_columns=COLUMNS)
    whole = outcome.table("tidy_runs")
    np.testing.assert_array_equal(whole["value"], [1, 4, np.nan, 5, 3, 6])
    assert whole["population"].tolist() == ["cod, north", None] * 3
    stored = read_tidy_runs(io.BytesIO(outcome.tables_to_bytes()), ["ssb", "catch"])
    pd.testing.assert_frame_equal(stored.rows(start, stop), whole[start:stop].reset_index(drop=True))


def test_an_archive_that_has_only_headings_gives_them_as_outputs():
    with np.load(io.BytesIO(Outcome({"runs": RUNS}).tables_to_bytes())) as stored:
        np.savez(old := io.BytesIO(), **{name: stored[name] for name in stored if name.startswith("runs")})
    old.seek(0)
    rows = read_tidy_runs(old, ["ssb", "catch"]).rows(0, 2)
    assert rows.values.tolist() == [[1, "ssb (cod, north, year 2)", 1.0], [1, "catch", 4.0]]


def test_the_command_line_prints_those_of_a_search(tmp_path, capsys):
    asked = {"kind": "closure_search", "years": 1, "max_cells": 1, "max_runs": 4}
    (spec := tmp_path / "spec.json").write_text(json.dumps(asked))
    printed = []
    for table in ("runs", "tidy_runs"):
        assert main(["experiment", "example:mixed-2005", str(spec), "--table", table, "--workers", "1"]) == 0
        printed.append(list(csv.DictReader(io.StringIO(capsys.readouterr().out))))
    assert [(row["design"], row["output"], row["value"]) for row in printed[1]] == [
        (row["design"], output, row[output])
        for row in printed[0]
        for output in ("biomass", "landings_weight")
    ]

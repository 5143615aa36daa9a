"""Maps keep their place when the grid changes."""

import pytest
from numpy.testing import assert_allclose

from fisheryapp.editor.regridding import regrid
from simengine.documents import validate
from simengine.errors import InputError
from tests.engine.fisheries import pond, table


def mapped():
    data = pond(habitat=[{"cells": [0, 1, 3], "weights": [5000, 2000, 1e-9]}])
    data["metiers"][0]["seasons"][0]["effort_map"] = {"cells": [0, 1], "weights": [1, 3]}
    return data


def test_a_finer_grid_keeps_each_share_of_fish_and_effort():
    data = mapped()
    changes = regrid(validate(data), data["grid"] | {"cell_width": 0.5})
    finer = data | {name: value for name, value in changes.items() if value}
    for name in ("effort", "fishable_abundance"):
        assert_allclose(
            table(finer, name, "time", "cell")[0].reshape(4, 2).sum(axis=1),
            table(data, name, "time", "cell")[0],
        )


def test_a_map_that_the_new_region_leaves_out_is_named():
    with pytest.raises(InputError, match="netting/seasons/year/effort_map: This lies outside"):
        regrid(validate(mapped()), mapped()["grid"] | {"west": 2})

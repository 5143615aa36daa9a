"""`halieus cells`."""

import argparse
import re
import sys
from typing import TYPE_CHECKING, Any

from fisheryapp.cli.console import digest, say
from fisheryapp.cli.files import read_file
from fisheryapp.cli.inputs import add_table_options, table_options
from simengine.errors import InputError

if TYPE_CHECKING:
    from simengine.mixed.spec import Grid

GRID_FORM = "WEST,SOUTH,EAST,NORTH,DLON,DLAT"
# Enough for any grid, and few enough to print 3.15 rather than 3.1500000000000004.
CORNER_DECIMALS = 10


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "cells",
        help="list the grid cells that a GIS file covers, or lay values by place on a grid",
        description="Print the south-west corner and covered share of each cell that a GIS file touches. "
        "With --value, print each cell's amount of a column instead.",
        allow_abbrev=False,
    )
    # Before Python 3.14, argparse takes "-6,43,..." for an option, and has no public way to say otherwise.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.add_argument("file", metavar="GIS_FILE", help="GeoJSON, zipped shapefile, GeoPackage, KML or KMZ")
    parser.add_argument("--grid", metavar=GRID_FORM, required=True, help="the region and a cell, in degrees")
    parser.add_argument("--crs", metavar="CODE", help="the projection, if the file states none: EPSG:2154")
    parser.add_argument(
        "--value",
        metavar="COLUMN",
        nargs="?",
        const="",
        help="lay this column on the grid by area; the file may then be a table by ICES rectangle, "
        "c-square, or longitude and latitude",
    )
    parser.add_argument(
        "--where", metavar="COLUMN=VALUE", action="append", default=[], help="with --value: only these rows"
    )
    add_table_options(parser)
    parser.set_defaults(handler=print_cells)


def print_cells(arguments: argparse.Namespace) -> None:
    from simengine.formats.tables import write_csv

    grid = _grid(arguments.grid)
    if arguments.value is None:
        heading, (cells, values) = "cover", _covered(arguments, grid)
    else:
        heading, (cells, values) = "value", _amounts(arguments, grid)
    longitudes, latitudes = (degrees.round(CORNER_DECIMALS) + 0.0 for degrees in grid.corners(cells))
    if grid.east < grid.west:  # as the user wrote it, the region goes on from -180
        longitudes = (longitudes - 360 * (longitudes >= 180)).round(CORNER_DECIMALS)
    write_csv(sys.stdout, [("lon", "lat", heading), *zip(longitudes, latitudes, values, strict=True)])


def _covered(arguments: argparse.Namespace, grid: "Grid") -> tuple[list[int], list[float]]:
    from simengine.formats.gis import cover, read_shapes

    if arguments.where:
        raise InputError("This chooses the rows of --value, which is not given.", "--where")
    if arguments.file.lower().endswith((".csv", ".tsv", ".xlsx")):
        raise InputError(
            "This is a table. Add --value to lay one of its columns on the grid.", arguments.file
        )
    drawing = read_shapes(read_file(arguments.file), arguments.file, crs=arguments.crs)
    digest("warning", drawing.warnings, arguments.file)
    cells, shares = cover(grid, drawing.union)
    if not len(cells):
        bounds = ",".join(f"{bound:.4g}" for bound in drawing.union.bounds)
        say(f"warning: {arguments.file}: The shapes lie within {bounds}, and touch no cell of the grid.")
    return cells.tolist(), shares.tolist()


def _amounts(arguments: argparse.Namespace, grid: "Grid") -> tuple[list[int], list[float]]:
    from simengine.formats.places import weights_from

    for condition in arguments.where:
        if "=" not in condition:
            raise InputError(f"Give COLUMN=VALUE, such as species=COD, not '{condition}'.", "--where")
    where = dict(condition.split("=", 1) for condition in arguments.where)
    if len(where) < len(arguments.where):
        raise InputError("A column is given twice, and can have only one value.", "--where")
    placed = weights_from(
        arguments.file,
        read_file(arguments.file),
        grid,
        arguments.value,
        where=where,
        options=table_options(arguments),
        crs=arguments.crs,
    )
    digest("warning", placed.notes, arguments.file, shown=None)
    return placed.cells, placed.weights


def _grid(text: str) -> "Grid":
    from pydantic import ValidationError

    from simengine.documents import problems_of
    from simengine.mixed.spec import Grid

    names = ("west", "south", "east", "north", "cell_width", "cell_height")
    try:
        given = dict(zip(names, map(float, text.split(",")), strict=True))
    except ValueError:
        raise InputError(f"Give six numbers, {GRID_FORM}, not '{text}'.", "--grid") from None
    try:
        return Grid.model_validate(given)
    except ValidationError as error:
        raise InputError(problems_of(error, given, Grid), "--grid") from None

"""Values by place: tables by ICES rectangle, c-square or position, and GIS files' attributes."""

from simengine.formats.places.laying import Laying, LeftOut, lay
from simengine.formats.places.read import read_records
from simengine.formats.places.records import Places, Records
from simengine.formats.places.weights import PlacedValues, weights_from

__all__ = ["Laying", "LeftOut", "PlacedValues", "Places", "Records", "lay", "read_records", "weights_from"]

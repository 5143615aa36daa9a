"""Forcing from users' files: tables of year, month, path and value, and ISIS-Fish's semantic matrices."""

from simengine.formats.forcing.files import Forcing, read_forcing_files, with_forcing
from simengine.formats.forcing.meaning import MATRIX_KINDS, MATRIX_STEPS, MatrixOptions

__all__ = ["MATRIX_KINDS", "MATRIX_STEPS", "Forcing", "MatrixOptions", "read_forcing_files", "with_forcing"]

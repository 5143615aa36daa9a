"""The files that commands read and write. The library shares these functions."""

from simengine.files import MAX_INPUT_BYTES, check_output, read_file, write_file

__all__ = ["MAX_INPUT_BYTES", "check_output", "read_file", "write_file"]

"""The science of Halieus: documents, models and file formats, with no web application in sight."""

import sys

from simengine import kernel_cache
from simengine.moved import Aliases

__version__ = "0.2.0"

# First, or a module of a moved package would be loaded a second time under its old path.
sys.meta_path.insert(0, Aliases())
kernel_cache.provide()

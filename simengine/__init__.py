"""The science of Halieus: documents, models and file formats, with no web application in sight."""

__version__ = "0.2.0"

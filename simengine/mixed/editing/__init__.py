"""Changed copies of a document: values by path, and renamed entities."""

from simengine.mixed.editing.values import container, with_values

__all__ = ["container", "with_values"]

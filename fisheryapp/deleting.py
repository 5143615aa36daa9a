"""Deleting a row while others add rows that refer to it."""

from typing import Any

from django.db import DatabaseError, models, transaction

TRIES = 5
_FOREIGN_KEY, _DEADLOCK = "23503", "40P01"  # PostgreSQL's codes


def is_race(error: BaseException) -> bool:
    """Whether the database refused because another transaction deleted, or used, the same rows."""
    cause = error.__cause__
    return (
        getattr(cause, "pgcode", "") in (_FOREIGN_KEY, _DEADLOCK)
        or getattr(cause, "sqlite_errorname", "") == "SQLITE_CONSTRAINT_FOREIGNKEY"
    )


class DeletedWhole(models.Model):
    """Django lists what a deletion takes with it before it locks anything, and so misses late additions."""

    class Meta:
        abstract = True

    def delete(self, *arguments: Any, **options: Any) -> tuple[int, dict[str, int]]:
        pk, tries = self.pk, 1
        while True:
            try:
                with transaction.atomic():
                    self._lock()
                    return super().delete(*arguments, **options)
            except DatabaseError as error:
                # The locks keep out new children, but not theirs.
                self.pk, tries = pk, tries + 1
                if tries > TRIES or not is_race(error):
                    raise

    def _lock(self) -> None:
        """Also what holds files, as a job may be about to name its result."""
        rows = type(self)._base_manager.filter(pk=self.pk).select_for_update()
        files = _file_fields(type(self))
        for stored in rows.values("pk", *files):
            for name in files:
                setattr(self, name, stored[name])
        for relation in self._meta.related_objects:
            child: Any = relation.related_model
            if relation.on_delete is models.CASCADE and _file_fields(child):
                children = child._base_manager.filter(**{relation.field.name: self})
                list(children.select_for_update().order_by("pk").values_list("pk"))


def _file_fields(model: type[models.Model]) -> list[str]:
    return [field.name for field in model._meta.fields if isinstance(field, models.FileField)]

"""How much of the file store each user's uploads and results fill, and the limit on it."""

from contextlib import suppress
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.files.storage import default_storage
from django.db.models import CASCADE, FileField, Model
from django.template.defaultfilters import filesizeformat

from fisheryapp.accounts.models import FileSize
from fisheryapp.errors import TooManyJobs

NAMES_AT_ONCE = 500


class OverQuota(TooManyJobs):
    """The user must delete something before they add more. The API answers 403, as waiting does not help."""


def owners_of_files() -> dict[type[Model], str]:
    """Each model that stores files, with the lookup of their owner: its own, or that of its whole."""
    lookups = {}
    for model in filter(_file_fields, apps.get_models()):
        wholes = [
            field for field in model._meta.fields if getattr(field.remote_field, "on_delete", None) is CASCADE
        ]
        if hasattr(model, "owner"):
            lookups[model] = "owner"
        elif whole := next((field for field in wholes if hasattr(field.related_model, "owner")), None):
            lookups[model] = f"{whole.name}__owner"
    return lookups


def _file_fields(model: type[Model]) -> list[str]:
    return [field.name for field in model._meta.fields if isinstance(field, FileField)]


def used_bytes(user_id: int) -> int:
    names = {
        name
        for model, owner in owners_of_files().items()
        for row in model._base_manager.filter(**{owner: user_id}).order_by().values_list(*_file_fields(model))
        for name in row
        if name
    }
    known = FileSize.objects.filter(owner=user_id)
    sizes = dict(known.values_list("name", "size"))
    if deleted := list(sizes.keys() - names)[:NAMES_AT_ONCE]:
        known.filter(name__in=deleted).delete()
    new = {}
    for name in names - sizes.keys():
        with suppress(FileNotFoundError):
            new[name] = default_storage.size(name)
    rows = [FileSize(owner_id=user_id, name=name, size=size) for name, size in new.items()]
    FileSize.objects.bulk_create(rows, NAMES_AT_ONCE, ignore_conflicts=True)
    sizes |= new
    return sum(sizes.get(name, 0) for name in names)


def check_room(user_id: int) -> None:
    """Asked as a job is queued and as it starts, since its size is known only once it is done."""
    limit = settings.DISK_BYTES_PER_USER
    if limit and (used := used_bytes(user_id)) >= limit:
        raise OverQuota(
            f"Your results and uploads take {filesizeformat(used)}, and your disk quota is "
            f"{filesizeformat(limit)}. Delete some runs, experiments or imports first."
        )


def check_start(job: Any) -> None:
    """Or a long queue, accepted while there was room, could fill the disk."""
    if _file_fields(type(job)):
        check_room(job.owner_id)


def refuse_new_work(sender: Any, instance: Any, **details: Any) -> None:
    """A `pre_save` receiver."""
    if instance._state.adding:
        check_room(instance.owner_id)

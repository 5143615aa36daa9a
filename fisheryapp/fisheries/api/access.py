"""Who may do what, for the API. What a user cannot see does not exist for them."""

from django import forms
from django.contrib.auth.models import User
from django.db.models import BigIntegerField, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.request import Request

from fisheryapp.fisheries.models import Fishery

VERSION = OpenApiParameter(
    "version", int, description="The version you read. If it is stale, the answer is 409."
)


@extend_schema_field(int)
class VisibleFisheryField(serializers.PrimaryKeyRelatedField):
    default_error_messages = {"does_not_exist": "There is no fishery {pk_value}."}

    def __init__(self, **options: object) -> None:
        super().__init__(pk_field=serializers.IntegerField(), **options)  # type: ignore[arg-type]

    def get_queryset(self) -> QuerySet[Fishery]:
        request = self.context.get("request")
        signed_in = request and request.user.is_authenticated
        return Fishery.objects.visible_to(request.user) if request and signed_in else Fishery.objects.none()


@extend_schema_field(int)
class IdFilter(filters.NumberFilter):
    """Unlike a choice among rows, it does not tell which ids exist."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, min_value=1, max_value=BigIntegerField.MAX_BIGINT)


def require_editor(fishery: Fishery, user: User) -> None:
    if not fishery.is_editable_by(user):
        raise PermissionDenied("You can view this fishery, but not change it. Make a copy, and change that.")


def require_owner(fishery: Fishery, user: User) -> None:
    if not fishery.is_owned_by(user):
        raise PermissionDenied("Only an owner of this fishery can do this.")


def version_asked(request: Request) -> int | None:
    try:
        return int(request.query_params["version"]) if "version" in request.query_params else None
    except ValueError:
        raise ValidationError({"version": "This should be a whole number."}) from None

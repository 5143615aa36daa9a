"""What the routes below one fishery share."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.api.access import require_editor
from fisheryapp.fisheries.models import Fishery


class FisheryView(APIView):
    def visible(self, pk: int) -> Fishery:
        return get_object_or_404(Fishery.objects.visible_to(user_of(self.request)), pk=pk)

    def editable(self, pk: int) -> Fishery:
        fishery = self.visible(pk)
        require_editor(fishery, user_of(self.request))
        return fishery


def validated(serializer: type[Serializer], data: Any) -> dict[str, Any]:
    form = serializer(data=data)
    form.is_valid(raise_exception=True)
    return dict(form.validated_data)

from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers, viewsets

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import StrictSerializer
from fisheryapp.fisheries.api.access import IdFilter, VisibleFisheryField, require_owner
from fisheryapp.fisheries.models import Fishery, Membership, Role


class MembershipSerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    fishery = VisibleFisheryField()
    user = serializers.SlugRelatedField("username", queryset=User.objects.filter(is_active=True))
    role = serializers.ChoiceField(Role.choices)

    def create(self, validated_data: dict[str, Any]) -> Membership:
        require_owner(validated_data["fishery"], user_of(self.context["request"]))
        role = validated_data.pop("role")
        return Membership.objects.update_or_create(**validated_data, defaults={"role": role})[0]


class MembershipFilter(filters.FilterSet):
    fishery = IdFilter("fishery_id")


class MembershipViewSet(mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Who shares the fisheries that you own. Posting again for the same user changes their role."""

    queryset = Membership.objects.none()
    serializer_class = MembershipSerializer
    filterset_class = MembershipFilter

    def get_queryset(self) -> QuerySet[Membership]:
        owned = Fishery.objects.owned_by(user_of(self.request))
        return Membership.objects.filter(fishery__in=owned).select_related("user")

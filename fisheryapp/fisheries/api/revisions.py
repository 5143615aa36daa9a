from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries import history
from fisheryapp.fisheries.api.access import VERSION, IdFilter, require_editor, version_asked
from fisheryapp.fisheries.api.fisheries import DocumentSerializer, FisherySerializer
from fisheryapp.fisheries.models import Fishery, Revision


class RevisionSerializer(serializers.ModelSerializer):
    author = serializers.CharField(source="author.username", read_only=True, allow_null=True)

    class Meta:
        model = Revision
        fields = ["id", "fishery", "version", "author", "created", "summary"]


class DifferenceSerializer(serializers.Serializer):
    path = serializers.CharField()
    before = serializers.JSONField(allow_null=True)
    after = serializers.JSONField(allow_null=True)
    text = serializers.CharField()


class DifferencesSerializer(serializers.Serializer):
    results = DifferenceSerializer(many=True)


class RevisionFilter(filters.FilterSet):
    fishery = IdFilter("fishery_id")


class RevisionViewSet(viewsets.ReadOnlyModelViewSet):
    """Each edit of the fisheries that you can see, latest first."""

    queryset = Revision.objects.none()
    serializer_class = RevisionSerializer
    filterset_class = RevisionFilter

    def get_queryset(self) -> QuerySet[Revision]:
        visible = Fishery.objects.visible_to(user_of(self.request))
        return Revision.objects.filter(fishery__in=visible).select_related("author").order_by("-id")

    @extend_schema(responses=DocumentSerializer)
    @action(detail=True)
    def document(self, request: Request, pk: str) -> Response:
        """The fishery as this edit left it."""
        return Response(self.get_object().document().given())

    @extend_schema(responses=DifferencesSerializer)
    @action(detail=True)
    def differences(self, request: Request, pk: str) -> Response:
        """What this edit changed."""
        return Response(DifferencesSerializer({"results": history.changes_in(self.get_object())}).data)

    @extend_schema(request=None, responses=FisherySerializer, parameters=[VERSION])
    @action(detail=True, methods=["post"])
    def restore(self, request: Request, pk: str) -> Response:
        """Put the fishery back as this edit left it. That is one more edit."""
        revision, user = self.get_object(), user_of(request)
        require_editor(revision.fishery, user)
        return Response(FisherySerializer(history.restore(revision, user, version_asked(request))).data)

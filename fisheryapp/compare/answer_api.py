"""What only a comparison answers in the API: places, how sure it is, its brief, and its shared links."""

from dataclasses import asdict
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import StrictSerializer
from fisheryapp.compare import sharing
from fisheryapp.compare.models import (
    MAX_COMMENTARY,
    MAX_LINK_DAYS,
    MAX_TITLE,
    USUAL_LINK_DAYS,
    ShareLink,
    SurenessCheck,
)
from fisheryapp.runs.result_api import SCENARIO, AnyAccept, ResultActions


class PlacesQuery(serializers.Serializer):
    near_km = serializers.FloatField(default=None, help_text="What counts as near. Default: two cells.")


class NewCheckSerializer(StrictSerializer):
    recruitment_sd = serializers.FloatField(
        default=None,
        allow_null=True,
        help_text="Needed if a population has no recruitment noise. We propose 0.4, and 0 adds none.",
    )
    replicates = serializers.IntegerField(
        default=None, allow_null=True, min_value=2, help_text="Default: 100."
    )


class CheckSerializer(serializers.ModelSerializer):
    outcome = serializers.JSONField(allow_null=True, help_text="Null until it is done.")

    class Meta:
        model = SurenessCheck
        fields = ["id", "status", "progress", "error", "recruitment_sd", "replicates", "created", "outcome"]


class BriefQuery(serializers.Serializer):
    scenario = serializers.CharField(
        default="", allow_blank=True, help_text="Default: the first after the baseline."
    )
    title = serializers.CharField(required=False, allow_blank=True, max_length=MAX_TITLE)
    commentary = serializers.CharField(required=False, allow_blank=True, max_length=MAX_COMMENTARY)
    annex = serializers.BooleanField(default=False)


class NewLinkSerializer(StrictSerializer):
    days = serializers.IntegerField(default=USUAL_LINK_DAYS, min_value=1, max_value=MAX_LINK_DAYS)
    label = serializers.CharField(default="", allow_blank=True, max_length=100)  # type: ignore[assignment]


class LinkSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField()
    live = serializers.BooleanField(source="is_live")

    class Meta:
        model = ShareLink
        fields = ["id", "url", "label", "created", "expires", "revoked", "live"]

    def get_url(self, link: ShareLink) -> str:
        return str(self.context["request"].build_absolute_uri(link.get_absolute_url()))


class LinksSerializer(serializers.Serializer):
    results = LinkSerializer(many=True)


def _checked(form: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    given = form(data=data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


class AnswerActions(ResultActions):
    @extend_schema(responses=OpenApiTypes.OBJECT, parameters=[PlacesQuery, SCENARIO])
    @action(detail=True)
    def places(self, request: Request, pk: str) -> Response:
        """For each scenario that closes an area: results inside, near and far, and density by distance."""
        from simengine.comparison.places import places

        names = request.query_params.getlist("scenario")
        with self._cases(["", *names] if names else ()) as cases:
            found = places(cases, **_checked(PlacesQuery, request.query_params))
        return Response({"results": [asdict(each) for each in found]})

    @extend_schema(methods=["GET"], responses=CheckSerializer)
    @extend_schema(methods=["POST"], request=NewCheckSerializer, responses={201: CheckSerializer})
    @action(detail=True, methods=["get", "post"])
    def sureness(self, request: Request, pk: str) -> Response:
        """How sure it is. POST queues a check under noise, responses and mobility; GET gives the last one."""
        from fisheryapp.compare.sureness import queue_check

        comparison, user = self.get_object(), user_of(request)
        if request.method == "POST":
            check = queue_check(comparison, user, **_checked(NewCheckSerializer, request.data))
            return Response(CheckSerializer(check).data, status=201)
        if (last := comparison.checks_seen_by(user).first()) is None:
            raise Http404("Nobody has asked how sure this comparison is. POST here to ask.")
        return Response(CheckSerializer(last).data)

    @extend_schema(responses={(200, "application/pdf"): bytes}, parameters=[BriefQuery])
    @action(detail=True, content_negotiation_class=AnyAccept)
    def brief(self, request: Request, pk: str) -> HttpResponse:
        """Two or three A4 pages. A title or commentary given here is printed in place of the one kept."""
        from fisheryapp.compare.brief.contents import brief_response
        from fisheryapp.compare.presenting import index_of

        comparison = self.get_object()
        self.named_runs(comparison)  # which refuses one that has no result
        given = _checked(BriefQuery, request.query_params)
        comparison.title = given.get("title", comparison.title)
        comparison.commentary = given.get("commentary", comparison.commentary)
        index = index_of(comparison, given["scenario"], strict=True)
        return brief_response(comparison, user_of(request), index, given["annex"])

    @extend_schema(methods=["GET"], responses=LinksSerializer)
    @extend_schema(methods=["POST"], request=NewLinkSerializer, responses={201: LinkSerializer})
    @action(detail=True, methods=["get", "post"])
    def links(self, request: Request, pk: str) -> Response:
        """Read-only links to the answer and the brief, which need no account. For the fishery's owners."""
        comparison, context = sharing.shareable(user_of(request), self.get_object().pk), {"request": request}
        if request.method == "POST":
            link = sharing.make_link(
                comparison, user_of(request), **_checked(NewLinkSerializer, request.data)
            )
            return Response(LinkSerializer(link, context=context).data, status=201)
        return Response(LinksSerializer({"results": comparison.links.all()}, context=context).data)

    @extend_schema(parameters=[OpenApiParameter("link", int, "path")], responses={204: None})
    @action(detail=True, methods=["delete"], url_path=r"links/(?P<link>[0-9]{1,18})")
    def revoke(self, request: Request, pk: str, link: str) -> Response:
        """Revoke a link. It stays in the list, as revoked."""
        get_object_or_404(sharing.shareable(user_of(request), self.get_object().pk).links, pk=link).revoke()
        return Response(status=204)

"""What every kind of job offers in the API."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.api.parsers import ObjectParser
from fisheryapp.jobs.models import Job
from simengine.errors import InputError

JOB_FIELDS = (
    "id",
    "owner",
    "status",
    "progress",
    "failure",
    "error",
    "log",
    "created",
    "started",
    "finished",
)
IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    location="header",
    description="Any text of up to 200 characters. The same request with the same key is queued only once.",
)


class LogLineSerializer(serializers.Serializer):
    level = serializers.ChoiceField(["info", "warning"])
    text = serializers.CharField()


class JobSerializer(serializers.ModelSerializer):
    owner = serializers.CharField(source="owner.username", read_only=True)
    log = LogLineSerializer(many=True, read_only=True)


def idempotency_key(request: Request) -> str:
    key = request.headers.get(IDEMPOTENCY_KEY.name, "")
    if len(key) > 200 or not key.isprintable():
        raise InputError("An idempotency key is at most 200 printable characters.")
    return key


class JobViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    parser_classes = [ObjectParser, MultiPartParser]

    def may_control(self, job: Any) -> bool:
        """Whether the user, who can see the job, may also cancel and delete it."""
        return True

    def queued(self, job: Job) -> Response:
        return Response(self.get_serializer(job).data, status=201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a job that is queued or running."""
        job = self._controlled(self.get_object())
        job.cancel()
        return Response(self.get_serializer(job).data)

    def perform_destroy(self, instance: Any) -> None:
        self._controlled(instance).delete()

    def _controlled(self, job: Job) -> Job:
        if not self.may_control(job):
            raise PermissionDenied("Only the person who queued it, or an editor of the fishery, can do this.")
        return job

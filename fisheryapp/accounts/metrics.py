"""The service's state, for Prometheus. It names no user and no fishery."""

import shutil
import time
from collections.abc import Iterator

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.views import APIView

from fisheryapp.accounts.lockout import recent_failures
from fisheryapp.fisheries.models import Fishery
from fisheryapp.jobs.models import Job
from fisheryapp.jobs.states import Status
from fisheryapp.security import View

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

REGISTRY = CollectorRegistry()
REQUEST_SECONDS = Histogram(
    "halieus_request_seconds", "The time that this process took to answer.", ["status"], registry=REGISTRY
)


class Installation(Collector):
    """Read from the database at each scrape, so it covers every worker."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        jobs = GaugeMetricFamily("halieus_jobs", "Stored jobs.", labels=["kind", "status"])
        waits = GaugeMetricFamily(
            "halieus_queue_wait_seconds", "The oldest queued job's age.", labels=["kind"]
        )
        for model in apps.get_models():
            if issubclass(model, Job):
                kind, rows, now = model.__name__.lower(), model._base_manager.order_by(), timezone.now()
                counts = dict(rows.values_list("status").annotate(Count("pk")))
                for status in Status.values:
                    jobs.add_metric([kind, status], counts.get(status, 0))
                oldest = rows.filter(status=Status.QUEUED).aggregate(at=Min("created"))["at"]
                waits.add_metric([kind], (now - (oldest or now)).total_seconds())
        yield from (jobs, waits)
        for name, meaning, value in (
            ("users", "Active accounts.", User.objects.filter(is_active=True).count()),
            ("fisheries", "Fisheries, with the examples.", Fishery.objects.count()),
            ("failed_sign_ins", "Those that still count towards a lock-out.", recent_failures().count()),
            ("disk_free_bytes", "Free space in HALIEUS_HOME.", shutil.disk_usage(settings.HALIEUS_HOME).free),
        ):
            yield GaugeMetricFamily(f"halieus_{name}", meaning, value)


REGISTRY.register(Installation())
ProcessCollector(registry=REGISTRY)


def time_requests(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        began = time.monotonic()
        response = get_response(request)
        REQUEST_SECONDS.labels(response.status_code).observe(time.monotonic() - began)
        return response

    return middleware


class MayReadMetrics(BasePermission):
    """A secret of its own spares the monitoring system from holding an administrator's token."""

    def has_permission(self, request: Request, view: APIView) -> bool:
        secret, sent = settings.METRICS_SECRET, request.headers.get("Authorization", "")
        return bool(secret and constant_time_compare(sent, f"Bearer {secret}")) or request.user.is_superuser


class Metrics(APIView):
    permission_classes = [MayReadMetrics]
    schema = None

    def perform_content_negotiation(self, request: Request, force: bool = False) -> tuple:
        """Prometheus does not accept JSON, which only a refusal is in."""
        return super().perform_content_negotiation(request, force=True)

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(generate_latest(REGISTRY), CONTENT_TYPE)

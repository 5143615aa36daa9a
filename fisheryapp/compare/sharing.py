"""Read-only links to a comparison's answer and brief: making them, and the pages that they open."""

from datetime import timedelta

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from fisheryapp.accounts.users import user_of
from fisheryapp.compare.forms import LinkForm
from fisheryapp.compare.models import Comparison, ShareLink
from fisheryapp.errors import Conflict
from fisheryapp.fisheries.pages import render_tab
from fisheryapp.jobs.models import Status
from simengine.errors import InputError

MAX_LINKS = 50  # live ones, of one comparison


def shareable(user: User, pk: int | str) -> Comparison:
    comparison = get_object_or_404(Comparison.objects.visible_to(user).for_listing(), pk=pk)
    if not comparison.is_shareable_by(user):
        raise PermissionDenied("Only an owner of the fishery can share its comparisons by link.")
    return comparison


def make_link(comparison: Comparison, user: User, days: int, label: str = "") -> ShareLink:
    if comparison.status != Status.DONE:
        raise Conflict(f"There is nothing to share: the comparison's status is '{comparison.status}'.")
    if comparison.links.live().count() >= MAX_LINKS:
        raise Conflict(f"A comparison can have at most {MAX_LINKS} live links. Revoke some first.")
    return comparison.links.create(creator=user, label=label, expires=timezone.now() + timedelta(days=days))


def links(request: HttpRequest, pk: int) -> HttpResponse:
    comparison = shareable(user_of(request), pk)
    form = LinkForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            make_link(comparison, user_of(request), **form.cleaned_data)
            return redirect("compare:links", pk)
        except Conflict as error:
            form.add_error(None, str(error))
    listed = [(link, request.build_absolute_uri(link.get_absolute_url())) for link in comparison.links.all()]
    context = {"comparison": comparison, "form": form, "links": listed}
    return render_tab(request, comparison.fishery, "Compare", "compare/links.html", **context)


@require_POST
def revoke(request: HttpRequest, pk: int, link: int) -> HttpResponse:
    get_object_or_404(shareable(user_of(request), pk).links, pk=link).revoke()
    messages.success(request, "The link no longer opens.")
    return redirect("compare:links", pk)


@login_not_required
@require_safe
@never_cache
def shared(request: HttpRequest, token: str, as_pdf: bool = False) -> HttpResponse:
    """An unknown, expired or revoked link gets one and the same answer."""
    link = ShareLink.objects.filter(token=token).first() if token.isascii() and token.isprintable() else None
    if link is None or not link.is_live or link.comparison.status != Status.DONE:
        response = render(request, "compare/no_link.html", status=404)
    else:
        try:
            response = _answer(request, link, as_pdf)
        except (OSError, InputError):  # the cause may name the server's files
            response = render(request, "compare/no_link.html", {"unreadable": True}, status=404)
    response["Referrer-Policy"], response["X-Robots-Tag"] = "no-referrer", "noindex, nofollow"
    return response


def _answer(request: HttpRequest, link: ShareLink, as_pdf: bool) -> HttpResponse:
    from fisheryapp.compare.brief.contents import brief_response
    from fisheryapp.compare.presenting import index_of, shown_of
    from fisheryapp.runs.cases import opened
    from fisheryapp.runs.presenting import presented

    comparison = link.comparison
    index = index_of(comparison, request.GET.get("answer"))
    if as_pdf:
        return brief_response(comparison, link.creator, index, annex="annex" in request.GET)
    with opened(comparison.named_runs()) as cases:
        context = presented(cases)
        shown = shown_of(comparison, cases, context["summary"], index, link.creator)
        context |= {
            "comparison": comparison,
            "link": link,
            "shown": shown,
            "fishery_name": cases[0].document.name,
        }
    # With no request, the page can say nothing of whoever may be signed in.
    return render(None, "compare/shared.html", context | {"in_report": True})

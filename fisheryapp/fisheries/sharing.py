"""Who may see, change and share a fishery."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from fisheryapp.accounts import invitations
from fisheryapp.accounts.configuration import LOOPBACK
from fisheryapp.accounts.shown_once import redirect_to_show, showing
from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.models import Fishery, Role
from fisheryapp.fisheries.pages import render_tab, visible_fishery
from fisheryapp.forms import BootstrapForm


class ShareForm(BootstrapForm, forms.Form):
    user = forms.CharField(label="User name", max_length=150)
    role = forms.ChoiceField(choices=Role.choices)

    def __init__(self, fishery: Fishery, *args: Any) -> None:
        super().__init__(*args)
        self.fishery = fishery

    def clean_user(self) -> User:
        name = self.cleaned_data["user"]
        # One whose account has been closed can still be taken off the list.
        known = User.objects.filter(is_active=True) | User.objects.filter(
            pk__in=self.fishery.memberships.values("user")
        )
        found = list(known.filter(username=name) or known.filter(username__iexact=name))
        if len(found) != 1:
            raise forms.ValidationError(f"Nobody has the user name '{name}'. Invite them by a link instead.")
        if found[0].pk == self.fishery.owner_id:
            raise forms.ValidationError(f"{found[0].username} owns this fishery already.")
        return found[0]


def sharing(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, user = visible_fishery(request, pk), user_of(request)
    is_owner = fishery.is_owned_by(user)
    if request.method == "POST" and not is_owner:
        raise PermissionDenied("Only an owner can share a fishery.")
    if (withdrawn := request.POST.get("withdraw", "")).isdecimal():
        fishery.invitations.filter(pk=withdrawn[:18]).delete()
        messages.success(request, "The link no longer works.")
        return redirect("fisheries:sharing", pk)
    inviting = invitations.InvitationForm(request.POST if "invite" in request.POST else None)
    if inviting.is_valid():
        return redirect_to_show(request, invitations.invite(fishery, user, **inviting.cleaned_data))
    form = ShareForm(fishery, None if inviting.is_bound else request.POST or None)
    if form.is_valid():
        member, role = form.cleaned_data["user"], form.cleaned_data["role"]
        if "remove" in request.POST:
            fishery.memberships.filter(user=member).delete()
            messages.success(request, f"'{fishery.name}' is no longer shared with {member.username}.")
        else:
            fishery.memberships.update_or_create(user=member, defaults={"role": role})
            messages.success(request, f"Shared with {member.username} as {role}.")
        if Fishery.objects.visible_to(user).filter(pk=pk).exists():
            return redirect("fisheries:sharing", pk)
        return redirect("fisheries:list")
    members = fishery.memberships.select_related("user") if is_owner else ()
    context = {"form": form, "members": members, "is_owner": is_owner, "roles": Role.choices}

    def page(key: str) -> HttpResponse:
        links = _links(request, fishery, key) | {"invitation_form": inviting} if is_owner else {}
        return render_tab(request, fishery, "Sharing", "fisheries/sharing.html", **context, **links)

    return showing(request, page)


def _links(request: HttpRequest, fishery: Fishery, new_key: str) -> dict[str, Any]:
    link = new_key and invitations.link_to(request, new_key)
    return {
        "link": link,
        "is_local": urlsplit(link).hostname in LOOPBACK,
        "invitations": invitations.still_open(fishery.invitations.all()),
        "invitation_days": invitations.DAYS,
        "closed_sign_up": settings.CLOSED_SIGN_UP,
    }

"""Who may see, change and share a fishery."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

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
            raise forms.ValidationError(
                f"Nobody has the user name '{name}'. An administrator makes accounts."
            )
        if found[0].pk == self.fishery.owner_id:
            raise forms.ValidationError(f"{found[0].username} owns this fishery already.")
        return found[0]


def sharing(request: HttpRequest, pk: int) -> HttpResponse:
    fishery, user = visible_fishery(request, pk), user_of(request)
    is_owner = fishery.is_owned_by(user)
    if request.method == "POST" and not is_owner:
        raise PermissionDenied("Only an owner can share a fishery.")
    form = ShareForm(fishery, request.POST or None)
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
    return render_tab(request, fishery, "Sharing", "fisheries/sharing.html", **context)

"""The pages about an account as a whole."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from fisheryapp.accounts.forms import AddressForm
from fisheryapp.accounts.oidc import linking_proof
from fisheryapp.accounts.quota import used_bytes
from fisheryapp.accounts.removal import remove_user, successors
from fisheryapp.accounts.users import user_of
from fisheryapp.forms import BootstrapForm
from simengine.errors import InputError


def account(request: HttpRequest) -> HttpResponse:
    user, provider = user_of(request), settings.OIDC_PROVIDER
    form = AddressForm(user, request.POST or None)
    if form.is_valid():
        user.email = form.cleaned_data["email"]
        user.save(update_fields=["email"])
        messages.success(request, "Your address is saved.")
        return redirect("account")
    context = {
        "form": form,
        "has_mail": bool(settings.EMAIL_HOST),
        "used": used_bytes(user.pk),
        "quota": settings.DISK_BYTES_PER_USER,
        "provider": provider,
        "is_linked": provider and user.identities.filter(issuer=provider.issuer).exists(),
        "linking_proof": linking_proof(request),
    }
    return render(request, "accounts/account.html", context)


class RemovalForm(BootstrapForm, forms.Form):
    heir = forms.ModelChoiceField(
        User.objects.filter(is_active=True).order_by("username"),
        label="Who takes over",
        help_text="They get each fishery that has no other owner, even one that was never shared.",
    )


def removal(request: HttpRequest, pk: int) -> HttpResponse:
    if not user_of(request).is_superuser:
        raise PermissionDenied("Only an administrator can remove a user.")
    leaving = get_object_or_404(User, pk=pk)
    form = RemovalForm(request.POST or None, initial={"heir": request.user.pk})
    if form.is_valid():
        try:
            remove_user(leaving, form.cleaned_data["heir"])
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"{leaving.username} is removed.")
            return redirect("admin:auth_user_changelist")
    context = {"form": form, "leaving": leaving, "fisheries": successors(leaving).items()}
    return render(request, "accounts/removal.html", context)

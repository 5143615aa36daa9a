from typing import Any

import knox.admin
import rest_framework.authtoken.admin  # noqa: F401
from django.contrib import admin
from django.contrib.auth import admin as auth
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from rest_framework.authtoken.models import TokenProxy

from fisheryapp.accounts.forms import AdminSignInForm
from fisheryapp.accounts.models import Identity, Token

admin.site.login_form = AdminSignInForm
admin.site.site_header = admin.site.site_title = "Halieus administration"
# Importing their modules registered these. The first would make tokens with no name, the second useless ones.
admin.site.unregister([knox.admin.models.AuthToken, TokenProxy, User])


class TokenInline(admin.TabularInline):
    """To see and revoke. Only its user may see a new token."""

    model = Token
    fields = readonly_fields = ("name", "created", "expiry")
    max_num = 0


class IdentityInline(admin.TabularInline):
    model = Identity
    extra = 0


@admin.register(User)
class UserAdmin(auth.UserAdmin):
    def get_inlines(self, request: HttpRequest, obj: Any) -> Any:
        return [TokenInline, IdentityInline] if obj else []

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """Django would refuse, as fisheries and runs need an owner."""
        if not request.user.is_superuser or not object_id.isdecimal():
            raise Http404
        return redirect("remove-user", object_id)

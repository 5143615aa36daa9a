"""Signing in with a password, changing it, and resetting it by mail."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import forms as auth
from django.contrib.auth import views
from django.contrib.messages.views import SuccessMessageMixin
from django.core.cache import cache
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse_lazy

from fisheryapp.accounts.forms import NewPasswordForm, PasswordForm, SignInForm
from fisheryapp.accounts.lockout import remember_browser
from fisheryapp.forms import BootstrapForm

SECONDS_BETWEEN_MAILS = 300


class SignIn(views.LoginView):
    form_class = SignInForm
    template_name = "accounts/sign_in.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(
            provider=settings.OIDC_PROVIDER, has_mail=bool(settings.EMAIL_HOST), **context
        )

    def form_valid(self, form: Any) -> HttpResponse:
        return remember_browser(super().form_valid(form), form.get_user().username)


class ChangePassword(SuccessMessageMixin, views.PasswordChangeView):
    form_class = PasswordForm
    template_name = "accounts/password.html"
    success_url = reverse_lazy("fisheries:list")
    success_message = "Your password is changed."


class ResetForm(BootstrapForm, auth.PasswordResetForm):
    def get_users(self, email: str) -> Any:
        """Those who were not just sent a link, so that a stranger cannot flood a mailbox."""
        users = super().get_users(email)
        return [user for user in users if cache.add(f"reset-mail-{user.pk}", True, SECONDS_BETWEEN_MAILS)]


class AskForReset(views.PasswordResetView):
    form_class = ResetForm
    template_name = "accounts/reset.html"
    subject_template_name = "accounts/reset_subject.txt"
    email_template_name = "accounts/reset_mail.txt"
    success_url = reverse_lazy("sign-in")

    def setup(self, request: HttpRequest, *args: Any, **options: Any) -> None:
        if not settings.EMAIL_HOST:
            raise Http404("This server sends no mail.")
        super().setup(request, *args, **options)

    def form_valid(self, form: Any) -> HttpResponse:
        # The same words for any address, which tells nobody who has an account.
        messages.info(
            self.request, "If an account has that address, a link is on its way. It works for an hour."
        )
        return super().form_valid(form)


class Reset(SuccessMessageMixin, views.PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "accounts/new_password.html"
    success_url = reverse_lazy("sign-in")
    success_message = "Your password is changed. Sign in with it."

    def form_valid(self, form: Any) -> HttpResponse:
        """Their own failed guesses, or a stranger's, must not keep them out now."""
        return remember_browser(super().form_valid(form), form.user.username)

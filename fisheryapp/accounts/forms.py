import logging
from datetime import timedelta
from typing import Any

from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth import forms as auth
from django.core.exceptions import ValidationError
from django.utils import timezone

from fisheryapp.accounts.models import FailedSignIn
from fisheryapp.forms import BootstrapForm

WINDOW_MINUTES = 15
FAILURES_PER_NAME = 5
FAILURES_PER_ADDRESS = 50

logger = logging.getLogger(__name__)


class ThrottledSignIn(auth.AuthenticationForm):
    """Counts by address, so that a stranger's guesses cannot lock a user out."""

    def clean(self) -> dict[str, Any]:
        username = self.cleaned_data.get("username", "")[:150]
        address = self.request.META.get("REMOTE_ADDR", "")[:64] if self.request else ""
        FailedSignIn.objects.filter(at__lt=timezone.now() - timedelta(minutes=WINDOW_MINUTES)).delete()
        from_address = FailedSignIn.objects.filter(address=address)
        for_name = from_address.filter(username=username)
        if for_name.count() >= FAILURES_PER_NAME or from_address.count() >= FAILURES_PER_ADDRESS:
            logger.warning("Sign-in as %r from %s is refused: too many failures", username, address)
            raise ValidationError(f"Too many failed attempts. Try again in {WINDOW_MINUTES} minutes.")
        # Recorded before the slow password check, so that guesses sent together count too.
        FailedSignIn.objects.create(username=username, address=address)
        cleaned = super().clean()
        if self.get_user() is not None:
            for_name.delete()
        return cleaned


class SignInForm(BootstrapForm, ThrottledSignIn):
    pass


class AdminSignInForm(ThrottledSignIn, AdminAuthenticationForm):
    pass


class PasswordForm(BootstrapForm, auth.PasswordChangeForm):
    pass

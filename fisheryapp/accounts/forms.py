from typing import Any

from django import forms
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth import forms as auth
from django.contrib.auth.models import User

from fisheryapp.accounts.lockout import count_attempt
from fisheryapp.forms import BootstrapForm

PASSWORD_HELP = "At least 8 characters. Not a common password, nor only digits, nor much like your user name."
ADDRESS_HELP = "Optional. It serves only to reset a forgotten password."


class ThrottledSignIn(auth.AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        assert self.request is not None
        failures = count_attempt(self.request, self.cleaned_data.get("username", ""))
        cleaned = super().clean()
        if self.get_user() is not None:
            failures.delete()
        return cleaned


class SignInForm(BootstrapForm, ThrottledSignIn):
    pass


class AdminSignInForm(ThrottledSignIn, AdminAuthenticationForm):
    pass


class ChoosesPassword(BootstrapForm):
    """Says the rules in one line, in place of Django's list."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in self.fields.items():
            if name.endswith(("password1", "password2")):
                field.help_text = PASSWORD_HELP if name.endswith("1") else ""


class PasswordForm(ChoosesPassword, auth.PasswordChangeForm):
    pass


class NewPasswordForm(ChoosesPassword, auth.SetPasswordForm):
    pass


class SignUpForm(ChoosesPassword, auth.UserCreationForm):
    class Meta(auth.UserCreationForm.Meta):
        fields = ("username", "email")
        help_texts = {"username": "Letters, digits and @ . + - _", "email": ADDRESS_HELP}


class AddressForm(BootstrapForm, forms.Form):
    """Whoever can set the address can reset the password, so it takes the password."""

    email = forms.EmailField(label="Email address", required=False, max_length=254, help_text=ADDRESS_HELP)
    password = forms.CharField(label="Your password", strip=False, widget=forms.PasswordInput)

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args, initial={"email": user.email})
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("This is not your password.")

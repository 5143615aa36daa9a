from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.http import HttpRequest

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries import editing
from simengine.errors import InputError


class EditingForm(forms.ModelForm):
    """Valid if a rehearsal of `store` passes. The admin's transaction then stores it for real."""

    user: ClassVar[User]
    seen_version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["seen_version"] = self.instance.version
        for field in self.fields.values():
            if isinstance(field, forms.CharField):
                field.strip = False  # or an untouched field could count as changed
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 3

    def store(self) -> Any:
        """Make the edit, and return the stored object."""
        raise NotImplementedError

    def place(self) -> tuple[str, ...]:
        """The segments of the edited thing's path."""
        return ()

    def text(self, name: str) -> Any:
        """A field's value with the browser's line ends undone; None if it is blank."""
        value = self.cleaned_data[name]
        return (value.replace("\r\n", "\n") or None) if isinstance(value, str) else value

    def clean(self) -> None:
        if self.errors:
            return
        try:
            with editing.rehearsal():
                self.store()
        except InputError as error:
            for name, message in list(editing.by_field(error, *self.place())):
                if name is None or name in self.fields:
                    self.add_error(name, message)
                else:
                    rest = next((field for field in ("details", "settings") if field in self.fields), None)
                    self.add_error(rest, f"{name}: {message}")


class EditingAdmin(admin.ModelAdmin):
    """Roles in a fishery decide, in place of Django's permissions by model."""

    actions = None

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **options)  # a new class for each request
        form.user = user_of(request)
        return form

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.pk = form.store().pk
        obj.refresh_from_db()

    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_staff

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True  # the queryset holds only what the user can see

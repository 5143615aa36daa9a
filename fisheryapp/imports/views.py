from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.forcing_forms import ForcingForm, contents_of, matrix_options
from fisheryapp.imports.models import Import, queue_import
from fisheryapp.jobs.views import cancel_and_show
from simengine.errors import InputError
from simengine.mixed.spec import MIXINGS


class UploadForm(ForcingForm):
    file = forms.FileField(
        help_text="An ISIS-Fish region or simulation export (.zip), or a Halieus document (.json)."
    )
    name = forms.CharField(
        max_length=200, required=False, help_text="Leave it empty to keep the name in the file."
    )
    mixing = forms.ChoiceField(
        required=False,
        choices={"": "As the export says, or else ask me"} | MIXINGS,
        help_text="A simulation export says which it uses. A region export does not.",
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["forcing"].required = False
        self.fields["forcing"].label = "Forcing, if the study set its effort year by year or month by month"


def upload(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        given = form.cleaned_data
        try:
            job = queue_import(
                given["file"],
                user_of(request),
                given["name"],
                mixing=given["mixing"],
                forcing=contents_of(given["forcing"]),
                matrix_options=matrix_options(given),
            )
            return redirect(job)
        except InputError as error:
            form.add_error(None, str(error))
    return render(request, "imports/upload.html", {"form": form})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Import.objects.visible_to(user_of(request)), pk=pk)
    return render(request, "imports/detail.html", {"job": job})


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    return cancel_and_show(Import.objects.controlled_by(user_of(request)), pk)

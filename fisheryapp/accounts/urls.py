from django.contrib.auth import views
from django.urls import path, reverse_lazy

from fisheryapp.accounts.forms import PasswordForm, SignInForm
from fisheryapp.accounts.tokens import token_page

sign_in = views.LoginView.as_view(form_class=SignInForm, template_name="accounts/sign_in.html")
password = views.PasswordChangeView.as_view(
    form_class=PasswordForm,
    template_name="accounts/password.html",
    success_url=reverse_lazy("fisheries:list"),
)

urlpatterns = [
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-out/", views.LogoutView.as_view(), name="sign-out"),
    path("password/", password, name="password"),
    path("token/", token_page, name="token"),
]

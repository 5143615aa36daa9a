from django.contrib.auth.views import LogoutView
from django.urls import path

from fisheryapp.accounts import oidc, passwords, views
from fisheryapp.accounts.invitations import invitation_page
from fisheryapp.accounts.tokens import token_page

urlpatterns = [
    path("", views.account, name="account"),
    path("sign-in/", passwords.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", passwords.ChangePassword.as_view(), name="password"),
    path("reset/", passwords.AskForReset.as_view(), name="reset"),
    path("reset/<uidb64>/<token>/", passwords.Reset.as_view(), name="new-password"),
    path("oidc/", oidc.start, name="oidc"),
    path("oidc/callback/", oidc.callback, name="oidc-callback"),
    path("token/", token_page, name="token"),
    path("invitation/", invitation_page, name="invitation"),
    path("users/<int:pk>/remove/", views.removal, name="remove-user"),
]

"""`halieus token` and `halieus remove-user`."""

import argparse
from typing import TYPE_CHECKING, Any

from fisheryapp.cli.console import say
from fisheryapp.cli.service import start_with_database
from simengine.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from django.contrib.auth.models import User

DEFAULT_TOKEN_NAME = "Command line"
NOT_UP_TO_DATE = "The database is not up to date. Run `halieus serve` once, with the same HALIEUS_HOME."


def register(subparsers: Any) -> None:
    token = subparsers.add_parser("token", help="print a new API token for a user; earlier ones stay valid")
    token.add_argument("user", metavar="USER")
    token.add_argument("--name", help="what will use it; --renew and --revoke then touch only that name")
    token.add_argument("--days", type=int, metavar="N", help="days until it expires (default: never)")
    change = token.add_mutually_exclusive_group()
    change.add_argument("--renew", action="store_true", help="revoke the user's tokens and print a new one")
    change.add_argument("--revoke", action="store_true", help="revoke the user's tokens and print nothing")
    token.set_defaults(handler=_token)

    removal = subparsers.add_parser("remove-user", help="delete an account, and pass its work on")
    removal.add_argument("user", metavar="USER")
    removal.add_argument("--to", metavar="USER", required=True, help="who gets fisheries with no other owner")
    removal.set_defaults(handler=_remove_user)


def _has_table(model: Any) -> bool:
    from django.db import connection

    return model._meta.db_table in connection.introspection.table_names()


def _user(name: str) -> "User":
    from django.contrib.auth.models import User

    if not _has_table(User):
        raise InputError("There are no users yet. Run `halieus serve` once, with the same HALIEUS_HOME.")
    user = User.objects.filter(username=name).first()
    if user is None:
        hint = did_you_mean(name, User.objects.values_list("username", flat=True))
        raise InputError(f"There is no user '{name}'.{hint}")
    return user


def _token(options: argparse.Namespace) -> None:
    start_with_database()
    from django.db import transaction

    from fisheryapp.accounts import tokens
    from fisheryapp.accounts.models import Token

    user, form = _user(options.user), tokens.TokenForm({"name": options.name, "days": options.days})
    if not form.is_valid():
        raise InputError(" ".join(f"--{name}: {errors[0]}" for name, errors in form.errors.items()))
    if not _has_table(Token):
        _token_before_upgrade(user, options)
        return
    name = form.cleaned_data["name"]
    which = {} if options.name is None else {"name": name}
    with transaction.atomic():
        revoked = tokens.revoke(user, **which) if options.renew or options.revoke else 0
        if not options.revoke:
            print(tokens.issue(user, name or DEFAULT_TOKEN_NAME, options.days))
        elif which and not revoked:
            hint = did_you_mean(name, Token.objects.filter(user=user).values_list("name", flat=True))
            raise InputError(f"{user.username} has no token called '{name}'.{hint}")


def _token_before_upgrade(user: "User", options: argparse.Namespace) -> None:
    """As in 0.1.0, whose database `serve` has yet to migrate. The token goes on working after that."""
    from rest_framework.authtoken.models import Token

    if options.name is not None or options.days:
        raise InputError(NOT_UP_TO_DATE)
    if options.renew or options.revoke:
        Token.objects.filter(user=user).delete()
    if not options.revoke:
        print(Token.objects.get_or_create(user=user)[0].key)


def _remove_user(options: argparse.Namespace) -> None:
    start_with_database()
    from fisheryapp.accounts.models import Token
    from fisheryapp.accounts.removal import remove_user

    user, heir = _user(options.user), _user(options.to)
    if not _has_table(Token):
        raise InputError(NOT_UP_TO_DATE)
    for fishery, owner in remove_user(user, heir).items():
        say(f"'{fishery.name}' now belongs to {owner.username}.")
    say(f"{options.user} is removed.")

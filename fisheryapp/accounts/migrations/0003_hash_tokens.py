"""0.1.0 kept each user's token in clear. It becomes a hash, and goes on working."""

from typing import Any

from django.db import migrations
from knox.crypto import hash_token
from knox.settings import CONSTANTS


def hash_tokens(apps: Any, schema_editor: Any) -> None:
    clear, hashed = apps.get_model("authtoken", "Token"), apps.get_model("accounts", "Token")
    for old in clear.objects.all():
        new = hashed.objects.create(
            digest=hash_token(old.key),
            token_key=old.key[: CONSTANTS.TOKEN_KEY_LENGTH],
            user_id=old.user_id,
            name="From version 0.1",
        )
        hashed.objects.filter(pk=new.pk).update(created=old.created)
    if schema_editor.connection.vendor == "sqlite":
        schema_editor.execute("PRAGMA secure_delete = ON")  # or the keys would stay in the file's free pages
    clear.objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_tokens_and_invitations"),
        ("authtoken", "0004_alter_tokenproxy_options"),
    ]

    operations = [migrations.RunPython(hash_tokens, migrations.RunPython.noop)]

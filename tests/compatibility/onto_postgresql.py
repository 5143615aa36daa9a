"""Give DATABASE_URL's database the tables and rows that a release would have left there.

`python -m tests.compatibility.onto_postgresql FILE` takes them from the release's SQLite database.
"""

import os
import sys

import django
from django.core.management.color import no_style
from django.db import connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder


def main(file):
    os.environ["DJANGO_SETTINGS_MODULE"] = "fisheryapp.settings"
    django.setup()
    sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": file, "OPTIONS": {}}
    connections.settings["released"] = connections.settings["default"] | sqlite
    applied = sorted(MigrationRecorder(connections["released"]).applied_migrations())
    state = MigrationExecutor(connection).migrate(list(dict(applied).items()))
    models = [each for each in state.apps.get_models(include_auto_created=True) if not each._meta.proxy]
    with transaction.atomic(), connection.cursor() as cursor:
        # Some migrations add rows, which the release's file has too.
        cursor.execute(f"TRUNCATE {', '.join(each._meta.db_table for each in models)}")
        for model in models:
            model._base_manager.using("default").bulk_create(model._base_manager.using("released").all())
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


if __name__ == "__main__":
    main(sys.argv[1])

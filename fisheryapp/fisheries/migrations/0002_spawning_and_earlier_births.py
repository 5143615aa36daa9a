from django.db import migrations

import fisheryapp.fields


class Migration(migrations.Migration):
    dependencies = [
        ("fisheries", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="population",
            name="earlier_births",
            field=fisheryapp.fields.ExactJSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="population",
            name="f_before_spawning",
            field=fisheryapp.fields.ExactJSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="population",
            name="m_before_spawning",
            field=fisheryapp.fields.ExactJSONField(blank=True, null=True),
        ),
    ]

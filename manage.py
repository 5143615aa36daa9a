#!/usr/bin/env python
"""Django's commands, such as `makemigrations`. An installed Halieus has them as `halieus manage`."""

import os

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fisheryapp.settings")
    execute_from_command_line()

"""Settings for tests and mypy, which must touch no real installation, nor each other's."""

import atexit
import os
import shutil
import tempfile
from uuid import uuid4

os.environ["HALIEUS_HOME"] = tempfile.mkdtemp(prefix="halieus-test-")
os.environ["HALIEUS_QUEUE"] = f"halieus_test_{uuid4().hex}"
os.environ.pop("HALIEUS_S3_BUCKET", None)
atexit.register(shutil.rmtree, os.environ["HALIEUS_HOME"], ignore_errors=True)

from fisheryapp.settings import *  # noqa: E402, F403
from fisheryapp.settings import DATABASES, HALIEUS_HOME  # noqa: E402

# SQLite gets a file, as threads cannot wait for each other on a database in memory.
_name = os.environ["HALIEUS_QUEUE"] if os.environ.get("DATABASE_URL") else str(HALIEUS_HOME / "test.sqlite3")
DATABASES["default"]["TEST"] = {"NAME": _name}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
REQUESTS_PER_MINUTE = 10**6  # one count would run on through all the tests
WHITENOISE_AUTOREFRESH = True  # or every test client would first list all static files

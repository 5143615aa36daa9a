"""Django's settings, from the environment. docs/deployment.md lists the variables."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fisheryapp.environment import database, listed, networks, positive, redis_url, switch, time_zone
from fisheryapp.home import home_folder, secret_key
from simengine import __version__
from simengine.errors import InputError


def _package_folder(name: str) -> Path:
    spec = find_spec(name)
    assert spec and spec.origin, f"The package {name} is not installed."
    return Path(spec.origin).parent


HALIEUS_HOME = home_folder()
SECRET_KEY = os.environ.get("HALIEUS_SECRET_KEY") or secret_key(HALIEUS_HOME)
DEBUG = switch("HALIEUS_DEBUG")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *listed("HALIEUS_HOSTS")]

MAX_UPLOAD_BYTES = 200 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20  # JSON takes up to 30 times its length in memory
MAX_ACTIVE_JOBS = int(positive("HALIEUS_JOBS_PER_USER", 10_000))
MAX_JOB_BYTES = int(positive("HALIEUS_JOB_MEMORY_GB", 12) * 2**30)
MAX_JOB_SECONDS = positive("HALIEUS_JOB_HOURS", 24) * 3600
# A job that shows no sign of life for this long is taken for lost. Heartbeats and sweeps follow from it.
SILENCE_SECONDS = positive("HALIEUS_SILENCE_SECONDS", 60)

INSTALLED_APPS = [
    "fisheryapp.accounts",
    "fisheryapp.jobs",
    "fisheryapp.fisheries",
    "fisheryapp.imports",
    "fisheryapp.runs",
    "fisheryapp.compare",
    "fisheryapp.experiments",
    "fisheryapp.assessments",
    "fisheryapp.help",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "bootstrap",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "rest_framework.authtoken",
]
MIDDLEWARE = [
    "fisheryapp.proxies.client_address",
    "django.middleware.security.SecurityMiddleware",
    "fisheryapp.static_files.StaticFiles",
    "fisheryapp.security.content_security_policy",
    "fisheryapp.middleware.request_log",
    "fisheryapp.middleware.Mishaps",
    "fisheryapp.health.by_any_name",
    "fisheryapp.middleware.size_limit",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "fisheryapp.urls"
WSGI_APPLICATION = "fisheryapp.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_package_folder("frontend") / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
LANGUAGE_CODE = "en-gb"
TIME_ZONE = time_zone("HALIEUS_TIME_ZONE")

_SQLITE = {"ENGINE": "django.db.backends.sqlite3", "NAME": HALIEUS_HOME / "halieus.sqlite3"}
DATABASES: dict[str, Any] = {"default": database("DATABASE_URL") or _SQLITE}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks: taking the write lock as a transaction starts stands in for them.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

MEDIA_ROOT = HALIEUS_HOME / "files"
STORAGES: dict[str, Any] = {
    "default": {"BACKEND": "fisheryapp.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "fisheryapp.static_files.VersionedStorage"},
}
if os.environ.get("HALIEUS_S3_BUCKET"):
    if not find_spec("storages"):
        raise InputError("HALIEUS_S3_BUCKET needs Halieus with its extra 's3': pip install '.[s3]'")
    STORAGES["default"] = {
        "BACKEND": "fisheryapp.s3.BucketStorage",
        "OPTIONS": {
            "bucket_name": os.environ["HALIEUS_S3_BUCKET"],
            "endpoint_url": os.environ.get("HALIEUS_S3_ENDPOINT") or None,
            "location": os.environ.get("HALIEUS_S3_PREFIX", "halieus").strip("/"),
            "max_memory_size": 32 * 2**20,  # by default, a file of any size is read into memory
        },
    }
STATIC_URL = "/static/"
STATICFILES_DIRS = [
    _package_folder("frontend") / "static",
    _package_folder("leaflet") / "static",
    ("plotly", _package_folder("plotly") / "package_data"),
]
WHITENOISE_USE_FINDERS = True

LOGIN_URL = "sign-in"
LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "fisheries:list"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
TRUSTED_PROXIES = networks("HALIEUS_PROXIES")
BEHIND_HTTPS_PROXY = switch("HALIEUS_HTTPS")
if BEHIND_HTTPS_PROXY:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

CELERY_TASK_DEFAULT_QUEUE = os.environ.get("HALIEUS_QUEUE", "halieus")
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if CELERY_BROKER_URL := redis_url("REDIS_URL"):
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "global_keyprefix": f"{CELERY_TASK_DEFAULT_QUEUE}:",
        "socket_connect_timeout": 5,
        "socket_timeout": 30,
        "socket_keepalive": True,
        "visibility_timeout": SILENCE_SECONDS,
    }
else:
    CELERY_BROKER_URL = f"sqla+sqlite:///{quote(str(HALIEUS_HOME / 'queue.sqlite3'))}"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"connect_args": {"timeout": 30}}
# The database knows each job's state, and the sweep mends what the broker loses. A message that comes
# twice only makes a worker look for a queued job once more.
CELERY_IMPORTS = ["fisheryapp.jobs.tasks"]
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "fisheryapp.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["fisheryapp.api.parsers.ObjectParser"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "fisheryapp.api.paging.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "fisheryapp.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Halieus",
    "DESCRIPTION": "Fisheries, scenarios and runs. Send the header `Authorization: Token ...`.",
    "VERSION": __version__,
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None, "defaultModelsExpandDepth": 0},
    "POSTPROCESSING_HOOKS": [
        "fisheryapp.api.errors.describe_errors",
        "fisheryapp.api.openapi.describe_downloads",
        "fisheryapp.api.openapi.allow_null",
    ],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s [%(process)d] %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "fisheryapp": {"level": "DEBUG" if switch("HALIEUS_LOG_ALL_REQUESTS") else "INFO"},
        "django.request": {"level": "ERROR"},  # refusals are in our own log of requests
        "waitress.queue": {"level": "ERROR"},
    },
}

# Accounts. docs/accounts.md lists the variables.
# rest_framework.authtoken stays installed, as the databases and backups of 0.1.0 have its table.
from fisheryapp.accounts.configuration import mail_settings, oidc_provider  # noqa: E402

INSTALLED_APPS += ["knox"]
KNOX_TOKEN_MODEL = "knox.AuthToken"
REST_KNOX = {"AUTH_TOKEN_CHARACTER_LENGTH": 40, "TOKEN_TTL": None}
MIDDLEWARE = [
    "fisheryapp.accounts.metrics.time_requests",
    *MIDDLEWARE,
    "fisheryapp.accounts.rate.PageRateLimit",
]
REST_FRAMEWORK["DEFAULT_THROTTLE_CLASSES"] = ["fisheryapp.api.throttling.RequestsPerMinute"]
REQUESTS_PER_MINUTE = max(1, int(positive("HALIEUS_REQUESTS_PER_MINUTE", 12_000)))
DISK_BYTES_PER_USER = (
    positive("HALIEUS_DISK_GB_PER_USER", 1) * 2**30 if listed("HALIEUS_DISK_GB_PER_USER") else None
)
CLOSED_SIGN_UP = switch("HALIEUS_CLOSED_SIGN_UP")
METRICS_SECRET = os.environ.get("HALIEUS_METRICS_SECRET", "").strip()
OIDC_PROVIDER = oidc_provider()
PASSWORD_RESET_TIMEOUT = 3600
globals().update(mail_settings())

"""The one settings file. Everything that differs between labs comes from the environment."""

import os
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from labincerteza import __version__
from labincerteza.api import configuration as api
from labincerteza.data_folder import data_folder, read_settings_file, stored_secret_key

env = environ.Env()

VERSION = __version__
PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates/, static/ and locale/ inside the package; a checkout, beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = data_folder()
DATA_DIR.mkdir(parents=True, exist_ok=True, mode=0o700)
read_settings_file(DATA_DIR)

# Secrets are read as they stand: django-environ takes a leading $ for another variable's name.
SECRET_KEY = os.environ.get("LABINCERTEZA_SECRET_KEY") or stored_secret_key(DATA_DIR)
DEBUG = env.bool("LABINCERTEZA_DEBUG", False)
# Set by `labincerteza demo`, never by hand.
DEMO = env.bool("LABINCERTEZA_DEMO", False)

# The lab's PKCS#12 file. Without one, documents are issued unsigned.
SIGNING_KEY = env.str("LABINCERTEZA_SIGNING_KEY", "")
SIGNING_PASSWORD = os.environ.get("LABINCERTEZA_SIGNING_PASSWORD", "")
# A PEM file of authorities' certificates that the key's file lacks, and an RFC 3161 authority.
SIGNING_CHAIN = env.str("LABINCERTEZA_SIGNING_CHAIN", "")
TIMESTAMP_URL = env.str("LABINCERTEZA_TIMESTAMP_URL", "")

# The address that people open and that QR codes lead to, with no trailing slash. May be empty.
PUBLIC_URL = env.str("LABINCERTEZA_URL", "").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += [host.strip() for host in env.list("LABINCERTEZA_HOSTS", default=[])]
if PUBLIC_URL:
    address = urlsplit(PUBLIC_URL)
    if address.scheme not in ("http", "https") or not address.hostname or address.path:
        raise ImproperlyConfigured(
            f"LABINCERTEZA_URL is {PUBLIC_URL}. Give a scheme and a host and no path, "
            "as in https://lab.example.com."
        )
    ALLOWED_HOSTS.append(f"[{address.hostname}]" if ":" in address.hostname else address.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{address.scheme}://{address.netloc.lower()}"]

BEHIND_HTTPS_PROXY = urlsplit(PUBLIC_URL).scheme == "https"
if BEHIND_HTTPS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = address.netloc
    # A container's health check asks the server directly, not through the proxy.
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "labincerteza",
    "labincerteza.search",
    "reports",
    "quality",
    "samples",
    "budgets",
    "instruments",
    "laboratory",
    "laboratory.restoring",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "axes",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "laboratory.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "laboratory.middleware.language",
    "laboratory.null_characters.RefuseNullCharacters",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "laboratory.middleware.actor",
    "laboratory.views.sessions.own_password_first",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "labincerteza.urls"
WSGI_APPLICATION = "labincerteza.wsgi.application"
FORM_RENDERER = "laboratory.forms.Renderer"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labincerteza.navigation.frame",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "laboratory.templatetags.lab",
            ],
        },
    }
]

if env.str("DATABASE_URL", "") and not DEMO:
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    sqlite_file = DATA_DIR / ("demo.sqlite3" if DEMO else "lab.sqlite3")
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": str(sqlite_file)}}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "laboratory.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in [
        ("UserAttributeSimilarity", {"user_attributes": ("username", "name")}),
        ("MinimumLength", {"min_length": 10}),
        ("CommonPassword", {}),
        ("NumericPassword", {}),
    ]
]
# Cookies ignore ports, so the demo's would sign people out of a real lab on the same computer.
SESSION_COOKIE_NAME = "demo_sessionid" if DEMO else "sessionid"
SESSION_COOKIE_AGE = 12 * 3600
PASSWORD_RESET_TIMEOUT = 3600
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"

# Locked by user name, because a whole lab reaches the server from one address.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True  # Sign-ins are in the audit trail.
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

# Each kind of upload has a lower limit of its own, with a message beside its field.
MAX_REQUEST_BYTES = 50 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 10

LANGUAGE_CODE = "pt-br"
LANGUAGES = [("pt-br", "Português"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [ASSETS_DIR / "locale"]
FORMAT_MODULE_PATH = "labincerteza.formats"
TIME_ZONE = env.str("LABINCERTEZA_TIME_ZONE", "America/Sao_Paulo")

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
# Served from where they are installed, so there is no collectstatic step to forget.
WHITENOISE_USE_FINDERS = True

# With DEBUG off, Django's own configuration would only send errors by e-mail.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"timed": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "timed"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}

API_CALLS_PER_MINUTE = env.int("LABINCERTEZA_API_CALLS_PER_MINUTE", 1200)
REST_FRAMEWORK = api.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api.SPECTACULAR_SETTINGS

"""The URLs of the broker and the database, checked at the start. No message repeats one, for it holds a password."""

from urllib.parse import parse_qsl, urlencode, urlsplit

_TLS_CHOICES = {"ssl_cert_reqs": ("required", "optional", "none"), "ssl_check_hostname": ("true", "false")}
_TLS_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_TLS_OTHERS = ("ssl_ca_data", "ssl_ciphers", "ssl_password")
_DATABASE_SCHEMES = ("postgres", "postgresql", "postgresql+psycopg", "sqlite", "sqlite+pysqlite")


def checked_broker_url(url: str) -> str:
    """Return the URL in a form that Celery and redis-py read alike, or raise `ValueError`.

    Left to itself, Celery would accept any certificate for `rediss://`.
    """
    if not url.startswith(("redis://", "rediss://")):
        raise ValueError("must begin with redis:// or rediss://, for Valkey too; no other broker is supported")
    if ";" in url:
        raise ValueError("must name one server; in a password, write a semicolon as %3B")
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        raise ValueError("has no valid host and port; percent-encode any / ? # [ or ] in its password") from None
    if parts.path.strip("/") and not parts.path.strip("/").isdecimal():
        raise ValueError("must end in the number of a database, as in redis://127.0.0.1:6379/0")
    options = dict(parse_qsl(parts.query))
    for name, given in options.items():
        if name not in (*_TLS_CHOICES, *_TLS_FILES, *_TLS_OTHERS):
            raise ValueError(f"has the option {name[:40]!r}; there are: {', '.join([*_TLS_FILES, *_TLS_CHOICES])}")
        if parts.scheme == "redis":
            raise ValueError(f"has {name}, which needs rediss://")
        if name in _TLS_CHOICES:
            options[name] = given.lower().removeprefix("cert_")
            if options[name] not in _TLS_CHOICES[name]:
                raise ValueError(f"{name} must be one of: {', '.join(_TLS_CHOICES[name])}")
    if parts.scheme == "redis":
        return url
    is_verified = options.setdefault("ssl_cert_reqs", "required") != "none"
    options.setdefault("ssl_check_hostname", "true" if is_verified else "false")
    return parts._replace(query=urlencode(options)).geturl()


def checked_database_url(url: str) -> str:
    if url.partition("://")[0] not in _DATABASE_SCHEMES:
        raise ValueError("must begin with postgresql://; leave it unset for SQLite")
    return url

"""Requests to S3: in which region, which are repeated, and whether a failure is an outage or a refusal."""

import io
import logging
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import urlsplit
from xml.etree import ElementTree

import certifi
import urllib3
from minio import Minio
from minio.credentials.providers import StaticProvider
from minio.error import MinioException, S3Error

from stayline_catalogue.errors import RefusedError, UnavailableError
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores.s3_roles import RoleCredentials

log = logging.getLogger(__name__)

T = TypeVar("T")

_TRIES = 3
_FIRST_PAUSE_SECONDS = 0.2
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_PASSING_CODES = {
    "BadDigest",
    "ConditionalRequestConflict",
    "IncompleteBody",
    "InternalError",
    "NoSuchUpload",
    "OperationAborted",
    "RequestTimeout",
    "ServiceUnavailable",
    "SlowDown",
    "XAmzContentSHA256Mismatch",
}
"""The errors that may not come again, whatever their status."""
_STALE_SESSION_CODES = {"ExpiredToken", "InvalidToken", "TokenRefreshRequired"}
_REGION_IN_HOST = re.compile(r"[.-]([a-z]{2}(?:-[a-z]+)+-\d+)(?:\.vpce)?\.amazonaws\.com(?:\.cn)?$")


def region_of(settings: Settings) -> str:
    """The region that is set, or else the one in the name of an AWS endpoint, or else the default."""
    named = _REGION_IN_HOST.search(urlsplit(settings.s3_endpoint or "").hostname or "")
    return named[1] if named and "s3_region" not in settings.model_fields_set else settings.s3_region


class S3Client:
    def __init__(self, settings: Settings) -> None:
        self._endpoint = urlsplit(settings.s3_endpoint or "")
        authorities = os.environ.get("SSL_CERT_FILE") or certifi.where()
        # The SDK's own pool would wait half an hour for a server that is away, and never repeats a POST.
        retries = urllib3.Retry(
            total=_TRIES - 1,
            backoff_factor=_FIRST_PAUSE_SECONDS,
            allowed_methods=None,
            status_forcelist=_PASSING_STATUSES,
            raise_on_status=False,
            respect_retry_after_header=False,
        )
        timeout = urllib3.Timeout(connect=3, read=30)
        self._pool = _Pool(maxsize=40, timeout=timeout, retries=retries, ca_certs=authorities)
        self._role = RoleCredentials(authorities) if settings.s3_credentials == "role" else None
        keys = (settings.s3_access_key, settings.s3_secret_key.get_secret_value())
        self._credentials = self._role or (StaticProvider(*keys) if settings.s3_access_key else None)
        self._move_to(region_of(settings))

    def call(self, action: Callable[[Minio], T]) -> T:
        """Do something with the SDK, and again if it failed in a way that can be put right."""
        with self.explaining():
            for _ in range(_TRIES - 1):
                region = self._region
                try:
                    return action(self._sdk)
                except S3Error as error:
                    if not self._put_right(error, region):
                        raise
            return action(self._sdk)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except S3Error as error:
            if error.code in _PASSING_CODES or error.response.status in _PASSING_STATUSES:
                raise UnavailableError(f"the object store cannot be used: {error.code}") from error
            raise self._refusal(str(error.code)) from error
        except (MinioException, urllib3.exceptions.HTTPError, ElementTree.ParseError) as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise RefusedError("the object store's certificate is not trusted; see SSL_CERT_FILE") from error
            raise UnavailableError("the object store cannot be used: no answer") from error

    def _refusal(self, code: str) -> RefusedError:
        # The server's own message names accounts and roles, and /readyz shows this one to anybody.
        hint = "" if self._credentials else " (set STAYLINE_S3_ACCESS_KEY, or STAYLINE_S3_CREDENTIALS=role)"
        return RefusedError(f"the object store refuses: {code}{hint}")

    def _put_right(self, error: S3Error, region_asked: str) -> bool:
        """Return whether another try is worth making."""
        region = _region_in(error)
        if region and region != region_asked:
            log.warning("the bucket is in %s, and not in %s; set STAYLINE_S3_REGION", region, region_asked)
            self._move_to(region)
            return True
        if self._role and error.code in _STALE_SESSION_CODES:
            self._role.forget()
            return True
        # The pool has already repeated a request that failed with a passing status.
        return error.code in _PASSING_CODES and error.response.status not in _PASSING_STATUSES

    def _move_to(self, region: str) -> None:
        self._sdk = Minio(
            self._endpoint.netloc,
            credentials=self._credentials,
            secure=self._endpoint.scheme == "https",
            region=region,
            http_client=self._pool,
        )
        self._region = region


def _region_in(error: S3Error) -> str | None:
    """The bucket's region, where an error gives it."""
    in_body = re.search(rb"<Region>(.*?)</Region>", error.response.data or b"")
    region = error.response.headers.get("x-amz-bucket-region") or (in_body[1].decode("latin-1") if in_body else "")
    return region if re.fullmatch(r"[a-z][a-z0-9-]{0,40}[a-z0-9]", region) else None


class _Pool(urllib3.PoolManager):
    """Gives the SDK every failure as an error document with an error's status, which is all that it looks for."""

    def urlopen(self, method: str, url: str, redirect: bool = True, **options: Any) -> urllib3.BaseHTTPResponse:  # type: ignore[override]
        for attempt in range(_TRIES):
            if attempt:
                time.sleep(attempt * _FIRST_PAUSE_SECONDS)
            response = super().urlopen(method, url, redirect, **options)
            if response.status in (401, 403) and not _error_code(response.data):
                # A proxy in front of the store refuses in its own words.
                return _error(response.status, "AccessDenied")
            if method != "POST" or response.status != 200:
                return response
            # S3 sends 200 before it has joined an upload's parts, and only the body says how that went.
            code = _error_code(response.data) if _parsed(response.data) is not None else "InternalError"
            if not code:
                return response
            if code not in _PASSING_CODES:
                return _error(400, code)
        return _error(500, code)


def _parsed(body: bytes) -> ElementTree.Element | None:
    try:
        return ElementTree.fromstring(body.strip())
    except ElementTree.ParseError:
        return None


def _error_code(body: bytes) -> str:
    """The code of an error document, or nothing if the body is not one."""
    root = _parsed(body)
    if root is None or root.tag.rpartition("}")[2] != "Error":
        return ""
    code = root.findtext("{*}Code", "")
    return code if re.fullmatch(r"[\w.]{1,80}", code) else "InternalError"


def _error(status: int, code: str) -> urllib3.HTTPResponse:
    body = io.BytesIO(f"<Error><Code>{code}</Code></Error>".encode())
    return urllib3.HTTPResponse(body, {"Content-Type": "application/xml"}, status)

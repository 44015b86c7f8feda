"""Short-lived credentials from an AWS role, which are looked for only with `STAYLINE_S3_CREDENTIALS=role`."""

import os
import re
import threading
from xml.etree.ElementTree import ParseError

import urllib3
from minio.credentials.credentials import Credentials
from minio.credentials.providers import EnvAWSProvider, IamAwsProvider, Provider

from stayline_catalogue.errors import RefusedError, UnavailableError

_FAILURE = "the object store's role cannot be had"


class RoleCredentials(Provider):
    """Follows the `AWS_*` variables as AWS's own tools do, and renews the credentials as they expire."""

    def __init__(self, authorities: str) -> None:
        # No retries here, because urllib3 logs each with its URL, and that holds a web identity's token.
        self._pool = urllib3.PoolManager(
            timeout=urllib3.Timeout(connect=2, read=5), retries=False, ca_certs=authorities
        )
        self._lock = threading.Lock()
        self._source: Provider | None = None

    def forget(self) -> None:
        with self._lock:
            self._source = None

    def retrieve(self) -> Credentials:
        # The causes are dropped for the same reason.
        try:
            with self._lock:
                self._source = self._source or self._find_source()
                return self._source.retrieve()
        except urllib3.exceptions.HTTPError:
            raise UnavailableError(f"{_FAILURE}: its service does not answer") from None
        except (ValueError, KeyError, OSError, ParseError) as error:
            status = re.search(r"HTTP status code (\d+)$", str(error))
            if status is None:
                raise RefusedError(f"{_FAILURE}: its token or its credentials cannot be read") from None
            kind = UnavailableError if int(status[1]) >= 500 or status[1] == "429" else RefusedError
            raise kind(f"{_FAILURE}: its service answers {status[1]}") from None

    def _find_source(self) -> Provider:
        """Keys in the environment, or else a web identity (EKS), a container's role (ECS) or the instance's (EC2)."""
        given = os.environ.get
        if given("AWS_ACCESS_KEY_ID"):
            return EnvAWSProvider()
        if given("AWS_WEB_IDENTITY_TOKEN_FILE"):
            address = given("AWS_ENDPOINT_URL_STS")
        elif given("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI") or given("AWS_CONTAINER_CREDENTIALS_FULL_URI"):
            address = None
        elif given("AWS_EC2_METADATA_DISABLED", "").lower() == "true":
            raise RefusedError(f"{_FAILURE}: none is named, and AWS_EC2_METADATA_DISABLED forbids the instance's")
        else:
            address = given("AWS_EC2_METADATA_SERVICE_ENDPOINT", "").rstrip("/")
        return IamAwsProvider(custom_endpoint=address or None, http_client=self._pool)

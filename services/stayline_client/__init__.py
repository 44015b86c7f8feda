"""A Python client for a running Stayline."""

from stayline_client.client import Client
from stayline_client.errors import JobFailedError, ServiceError

__all__ = ["Client", "JobFailedError", "ServiceError"]

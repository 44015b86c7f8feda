"""Everything that differs between one machine and a cluster, read from `STAYLINE_*` variables."""

import base64
import re
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from stayline_catalogue.addresses import checked_broker_url, checked_database_url
from stayline_catalogue.observability.logs import LogFormat


def _split(given: Any) -> Any:
    return given.replace(",", " ").split() if isinstance(given, str) else given


Host: TypeAlias = Annotated[str, Field(pattern=r"^([A-Za-z0-9._-]+|\[[0-9a-fA-F:]+\])(:[0-9]+)?$")]
Origin: TypeAlias = Annotated[str, Field(pattern=r"^https?://[^/*]+$")]
_OWN_PATHS = ("v1", "dashboard", "docs", "static-offline-docs", "openapi.json", "healthz", "readyz", "metrics")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="STAYLINE_", env_ignore_empty=True, hide_input_in_errors=True)

    data_dir: Path = Path("stayline-data")
    database_url: SecretStr | None = None
    broker_url: SecretStr = SecretStr("redis://127.0.0.1:6379/0")

    s3_endpoint: str | None = Field(None, pattern=r"^https?://[^/]+/?$")
    s3_bucket: str = "stayline"
    s3_region: str = "us-east-1"
    s3_access_key: str = ""
    s3_secret_key: SecretStr = SecretStr("")
    s3_credentials: Literal["keys", "role"] = "keys"

    lease_seconds: float = Field(30, ge=1)
    sweep_seconds: float = Field(2, gt=0)
    retention_days: float | None = Field(None, gt=0, le=100_000)
    log_format: LogFormat = "text"

    max_job_seconds: float = Field(86_400, gt=0)
    max_job_bytes: int = Field(4 * 2**30, ge=400 * 2**20)
    max_queued_jobs: int = Field(50_000, gt=0)
    max_requests_per_second: float = Field(200, gt=0)
    max_upload_bytes: int = Field(8 * 2**30, gt=0)
    max_json_bytes: int = Field(32 * 2**20, gt=0)

    path_prefix: str = ""
    keep_alive_seconds: int = Field(620, ge=1)
    """Longer than a balancer's own, which is 600 s at Google and 60 s at AWS, or it would use a closing connection."""
    cors_origins: Annotated[list[Origin], NoDecode, BeforeValidator(_split)] = []
    webhook_hosts: Annotated[list[Host], NoDecode, BeforeValidator(_split)] = []
    webhook_secret: SecretStr | None = None

    @field_validator("broker_url")
    @classmethod
    def _check_broker(cls, url: SecretStr) -> SecretStr:
        return SecretStr(checked_broker_url(url.get_secret_value()))

    @field_validator("database_url")
    @classmethod
    def _check_database(cls, url: SecretStr | None) -> SecretStr | None:
        return url and SecretStr(checked_database_url(url.get_secret_value()))

    @field_validator("path_prefix")
    @classmethod
    def _check_prefix(cls, given: str) -> str:
        prefix = given.rstrip("/")
        if not re.fullmatch(r"(/\w[\w.~-]*)*", prefix, re.ASCII):
            raise ValueError("must be a path such as /tools/stayline")
        if prefix and prefix.split("/")[1] in _OWN_PATHS:
            raise ValueError(f"must not begin as one of the gateway's own paths does: {', '.join(_OWN_PATHS)}")
        return prefix

    @field_validator("webhook_secret")
    @classmethod
    def _check_secret(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret and not 24 <= len(_decoded(secret)) <= 64:
            raise ValueError("must be whsec_ followed by 24 to 64 random bytes in base64")
        return secret

    @property
    def webhook_key(self) -> bytes:
        assert self.webhook_secret
        return _decoded(self.webhook_secret)

    @property
    def incoming_dir(self) -> Path:
        """Where uploads wait while they are read."""
        return self.data_dir / "incoming"


def _decoded(secret: SecretStr) -> bytes:
    return base64.b64decode(secret.get_secret_value().removeprefix("whsec_"), validate=True)

"""Everything that differs between one machine and a cluster, read from `STAYLINE_*` variables."""

from pathlib import Path

from pydantic import Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="STAYLINE_", hide_input_in_errors=True)

    data_dir: Path = Path("stayline-data")
    database_url: SecretStr | None = None
    broker_url: SecretStr = SecretStr("redis://127.0.0.1:6379/0")

    s3_endpoint: str | None = Field(None, pattern=r"^https?://[^/]+/?$")
    s3_bucket: str = "stayline"
    s3_region: str = "us-east-1"
    s3_access_key: str = ""
    s3_secret_key: SecretStr = SecretStr("")

    lease_seconds: float = Field(30, ge=1)
    sweep_seconds: float = Field(2, gt=0)
    max_upload_bytes: int = Field(8 * 2**30, gt=0)
    max_json_bytes: int = Field(32 * 2**20, gt=0)

    @property
    def incoming_dir(self) -> Path:
        """Where uploads wait while they are read."""
        return self.data_dir / "incoming"

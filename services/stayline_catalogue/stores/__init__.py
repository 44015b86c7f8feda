"""Immutable objects under keys that Stayline makes, in a folder or an S3 bucket."""

from stayline_catalogue.settings import Settings
from stayline_catalogue.stores.base import Store
from stayline_catalogue.stores.folder import FolderBackend
from stayline_catalogue.stores.s3 import S3Backend


def open_store(settings: Settings) -> Store:
    return Store(S3Backend(settings) if settings.s3_endpoint else FolderBackend(settings.data_dir / "objects"))

"""Making a dataset's table again from its original. Nothing is accepted that cannot be shown to be the same table."""

from pathlib import Path

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.schema import parse
from stayline.tables.kinds import kind_of
from stayline.tables.options import Options
from stayline_catalogue.database.records import Dataset
from stayline_catalogue.datasets.uploads import Upload
from stayline_catalogue.errors import LostError

_FORMATS_WITHOUT_RECIPES = (2, 1)


def rebuilt(dataset: Dataset, original: Path) -> Upload:
    """Return the table with its former bytes, or else with its former values. Raise `LostError` if neither is had."""
    kind = kind_of(dataset.kind)
    warnings = [Notice(**warning) for warning in dataset.warnings]
    try:
        if dataset.recipe:
            upload = Upload.of_file(original, kind, parse(Options, dataset.recipe["options"]), warnings=warnings)
            if upload.facts["recipe"]["values"] != dataset.recipe["values"]:
                raise LostError("this release reads other values from its original")
            return upload
        for version in _FORMATS_WITHOUT_RECIPES:
            upload = Upload.of_file(original, kind, Options(), warnings=warnings, as_format=version)
            if upload.facts["content_sha256"] == dataset.content_sha256:
                return upload
    except InputError as error:
        raise LostError(f"its original is now refused: {error}") from None
    raise LostError("the release that stored it did not keep the upload's options, and the table differs without them")

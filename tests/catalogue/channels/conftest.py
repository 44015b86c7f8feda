from contextlib import closing

import pytest

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.settings import Settings


@pytest.fixture(scope="session")
def catalogue(tmp_path_factory):
    with closing(Catalogue(Settings(data_dir=tmp_path_factory.mktemp("channels")))) as catalogue:
        catalogue.prepare()
        yield catalogue

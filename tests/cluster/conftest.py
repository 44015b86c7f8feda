import sys
from contextlib import closing
from pathlib import Path

import pytest

from stayline_catalogue.catalogue import Catalogue
from tests.cluster.topology import Cluster


@pytest.fixture(scope="module")
def running(tmp_path_factory, receiver):
    worker = [sys.executable, str(Path(__file__).with_name("faulty_worker.py"))]
    pace = {"lease_seconds": 3, "sweep_seconds": 0.3, "max_requests_per_second": 5000, "max_job_bytes": 700 * 2**20}
    with Cluster(tmp_path_factory.mktemp("cluster"), worker, **pace, **receiver.settings) as cluster:
        yield cluster


@pytest.fixture
def cluster(running):
    running.heal()
    return running


@pytest.fixture(scope="module")
def catalogue(running):
    with closing(Catalogue(running.settings)) as catalogue:
        yield catalogue

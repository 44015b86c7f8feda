"""A result's objects are written side by side, and it is saved only if every one of them is."""

import threading

import pytest

import stayline
from stayline.registry import ANALYSES
from stayline_catalogue.errors import RefusedError
from stayline_catalogue.jobs.results import Results
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores import open_store
from tests.aws import error, standing_in

OBJECTS = ["figures/kitagawa.json", "result.json", "tables/curves.parquet"]


@pytest.fixture(scope="module")
def result():
    return stayline.run("sn.kitagawa", ANALYSES["sn.kitagawa"].example)


def test_no_object_waits_for_another(result):
    all_have_come = threading.Barrier(len(OBJECTS), timeout=20)

    def hold_the_answer(_):
        all_have_come.wait()

    with standing_in() as aws:
        aws.always["put"] = hold_the_answer
        results = Results(open_store(Settings(**aws.settings)))
        stored = results.save("job_0", "start-0-1", result)
        results.require_whole(**stored)
        assert sorted(aws.objects) == [f"{stored['result_key']}/{path}" for path in OBJECTS]


@pytest.mark.parametrize("path", OBJECTS)
def test_one_object_that_is_refused_fails_the_whole(result, path):
    with standing_in() as aws:
        aws.always["put"] = lambda request: error(403, "AccessDenied") if request.key.endswith(path) else None
        with pytest.raises(RefusedError, match="AccessDenied"):
            Results(open_store(Settings(**aws.settings))).save("job_0", "start-0-1", result)

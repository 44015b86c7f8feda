"""A result's objects are written side by side, and it is saved only if every one of them is."""

import threading

import pyarrow as pa
import pytest

from stayline.engine.result import Result
from stayline_catalogue.database.records import Job
from stayline_catalogue.errors import LostError, NotFoundError, RefusedError
from stayline_catalogue.jobs.results import Results
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores import open_store
from tests.aws import error, standing_in
from tests.damage import flip, for_a_while

# Either of the last two would fit into result.json, but not both.
FIGURES = {"large": {"title": "a" * 20_000}, "small": {"title": "b" * 8000}, "no_room": {"title": "c" * 8000}}
OBJECTS = ["figures/large.json", "figures/no_room.json", "result.json", "tables/curves.parquet"]


@pytest.fixture(scope="module")
def result():
    return Result("sn.fit", {}, [], {"curves": pa.table({"x": [1.0]})}, FIGURES)


def test_a_figure_is_read_back_and_checked_wherever_it_is_kept(result, tmp_path):
    results = Results(open_store(Settings(data_dir=tmp_path)))
    job = Job(id="job_0", **results.save("job_0", "start-0-1", result))
    assert results.document(job)["figures"] == list(FIGURES)
    assert {name: results.figure(job, name) for name in FIGURES} == FIGURES
    with pytest.raises(NotFoundError, match="there are: large, small, no_room"):
        results.figure(job, "absent")
    for name, path in (("small", "result.json"), ("large", "figures/large.json")):
        file = tmp_path / "objects" / job.result_key / path
        in_the_title = file.read_text().index(FIGURES[name]["title"])
        with for_a_while(flip, file, 8 * in_the_title), pytest.raises(LostError):
            results.figure(job, name)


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

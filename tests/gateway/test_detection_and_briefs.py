"""Detection of a file's kind, and jobs in brief, over HTTP."""

from stayline.registry import ANALYSES

TESTS = b"Stress range (MPa),Cycles,Result\n390,120000,failure\n310,450000,failure\n280,2000000,run-out\n"


def test_an_upload_of_no_given_kind_is_read_as_that_which_is_detected(client):
    detected = client.upload(TESTS, "auto")
    named = client.upload(TESTS, "sn_tests")
    assert (detected["kind"], detected["content_sha256"]) == ("sn_tests", named["content_sha256"])
    assert detected["notes"] == [
        "The file is read as sn_tests, because 'Result' tells run-outs from failures.",
        *named["notes"],
    ]


def test_a_file_that_would_be_refused_still_has_a_kind_and_headers(client, http):
    # It is longer than a body of JSON may be here.
    content = b"Stress range (MPa),Count\n" + b"-90,150\n" * 150_000
    assert http.post("/v1/datasets", params={"kind": "auto"}, content=content).status_code == 422
    found = client.detect(content)
    assert (found["kind"], found["headers"]) == ("spectrum", ["Stress range (MPa)", "Count"])


def test_a_brief_gives_what_was_set_and_the_answer(client):
    spectrum = client.upload(b"stress_range,cycles\n90,1500\n", "spectrum", name="north girder")
    params = {"field": {"model": "ec3", "category": 71}, "spectrum": {"dataset": spectrum["id"]}, "gamma_mf": 1.15}
    job = client.wait(client.submit("damage.assess", params)["id"])["id"]
    (brief,) = client.briefs([job, "job_0", job])
    assert brief["inputs"] == {
        "Field": "ec3, category 71",
        "Spectrum": "north girder",
        "Partial factor on strength": "1.15",
    }
    assert brief["answer"] == client.result(job)["answer"]


def test_a_brief_stays_short_whatever_the_request(client):
    job = client.submit("sn.staircase", ANALYSES["sn.staircase"].example)["id"]
    assert client.briefs([job])[0]["inputs"] == {"Data": "15 typed rows"}

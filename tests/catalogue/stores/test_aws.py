"""What AWS does and SeaweedFS does not, against a stand-in."""

import logging
import socket

import numpy as np
import pytest

from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores import open_store
from tests.aws import SECRET_TOKEN, XML, error, standing_in

IN_TWO_PARTS = np.random.default_rng(0).bytes(5 * 2**20 + 1)


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """Fail before a name is even looked up, should a change ever send a request elsewhere."""
    look_up = socket.getaddrinfo

    def guarded(host, *rest, **options):
        if host != "127.0.0.1":
            pytest.fail(f"a request was about to go to {host}")
        return look_up(host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture
def aws():
    with standing_in() as aws:
        yield aws


@pytest.fixture
def store(aws):
    return open_store(Settings(**aws.settings))


FALSE_SUCCESSES = [error(200, "InternalError"), (200, " \n" + error(200, "SlowDown")[1]), (200, XML + "  "), (200, "")]


@pytest.mark.parametrize("reply", FALSE_SUCCESSES)
def test_a_completion_that_fails_under_status_200_is_tried_again(aws, store, reply):
    aws.once["complete"] = [reply]
    store.put("a/b", IN_TWO_PARTS)
    assert aws.objects["a/b"] == IN_TWO_PARTS
    assert aws.actions.count("part") == 2


@pytest.mark.parametrize(("cause", "code"), [("InternalError", "unavailable"), ("AccessDenied", "store_refused")])
def test_an_upload_that_never_completes_is_not_acknowledged(aws, store, cause, code):
    aws.always["complete"] = error(200, cause)
    with pytest.raises(UnavailableError, match=cause) as raised:
        store.put("a/b", IN_TWO_PARTS)
    assert (raised.value.code, aws.objects, aws.parts) == (code, {}, {})


@pytest.mark.parametrize("action", ["begin", "part", "complete"])
@pytest.mark.parametrize("reply", [error(503, "SlowDown"), error(400, "RequestTimeout")])
def test_every_step_of_an_upload_is_tried_again(aws, store, action, reply):
    aws.once[action] = [reply]
    store.put("a/b", IN_TWO_PARTS)
    assert aws.objects["a/b"] == IN_TWO_PARTS


def test_an_upload_survives_the_loss_of_the_reply_that_completed_it(aws, store):
    aws.once["complete"] = [lambda request: request.complete() and error(500, "InternalError")]
    store.put("a/b", IN_TWO_PARTS)
    assert aws.objects["a/b"] == IN_TWO_PARTS


@pytest.mark.parametrize("first", ["prepare", "put", "under"])
def test_a_bucket_is_found_in_its_own_region(aws, store, first):
    aws.region = "eu-central-1"
    {"prepare": store.prepare, "put": lambda: store.put("a", b""), "under": lambda: list(store.under("a"))}[first]()
    aws.actions.clear()
    store.put("a/b", b"x")
    assert aws.actions == ["put"] * len(aws.actions)
    assert store.get("a/b") == b"x"


@pytest.mark.parametrize(
    ("host", "region"),
    [
        ("s3.eu-west-1.amazonaws.com", "eu-west-1"),
        ("s3.dualstack.ap-southeast-2.amazonaws.com:443", "ap-southeast-2"),
        ("s3-fips.us-gov-west-1.amazonaws.com", "us-gov-west-1"),
        ("s3.cn-north-1.amazonaws.com.cn", "cn-north-1"),
        ("bucket.vpce-1a2b3c4d-5e6f.s3.sa-east-1.vpce.amazonaws.com", "sa-east-1"),
        ("s3.amazonaws.com", "us-east-1"),
        ("store.eu-west-1.example", "us-east-1"),
    ],
)
def test_the_region_is_read_from_the_name_of_the_endpoint_unless_it_is_set(host, region):
    """Only the name is read: no store is made for it."""
    from stayline_catalogue.stores.s3_client import region_of

    assert region_of(Settings(s3_endpoint=f"https://{host}")) == region
    assert region_of(Settings(s3_endpoint=f"https://{host}", s3_region="us-east-1")) == "us-east-1"


@pytest.mark.parametrize(
    ("reply", "code"),
    [
        (error(403, "AccessDenied"), "store_refused"),
        (error(403, "RequestTimeTooSkewed"), "store_refused"),
        (error(400, "KMS.DisabledException"), "store_refused"),
        (error(404, "NoSuchBucket"), "store_refused"),
        (error(503, "SlowDown"), "unavailable"),
        (error(409, "OperationAborted"), "unavailable"),
    ],
)
def test_a_refusal_is_told_from_an_outage_and_neither_is_taken_for_a_loss(aws, store, reply, code):
    aws.always["get"] = reply
    with pytest.raises(UnavailableError) as raised:
        store.get("a/b")
    assert raised.value.code == code
    assert f"<Code>{str(raised.value).split(': ')[1].split()[0]}</Code>" in reply[1]


@pytest.fixture(params=["instance", "container", "web identity"])
def role_store(request, aws, monkeypatch, tmp_path):
    """Every address at which a role could be looked for is the stand-in's."""
    (token := tmp_path / "token").write_text(SECRET_TOKEN)
    addresses = {"AWS_EC2_METADATA_SERVICE_ENDPOINT": f"{aws.url}/", "AWS_ENDPOINT_URL_STS": aws.url}
    own = {
        "instance": {"AWS_EC2_METADATA_DISABLED": "false"},
        "container": {
            "AWS_CONTAINER_CREDENTIALS_FULL_URI": f"{aws.url}/role",
            "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE": token,
        },
        "web identity": {"AWS_WEB_IDENTITY_TOKEN_FILE": token, "AWS_ROLE_ARN": "arn:aws:iam::0:role/tests"},
    }
    for name, value in (addresses | own[request.param]).items():
        monkeypatch.setenv(name, str(value))
    return open_store(Settings(s3_endpoint=aws.url, s3_credentials="role"))


def test_a_role_is_taken_once_and_again_when_it_is_withdrawn(aws, role_store):
    role_store.put("a/b", b"x")
    assert (role_store.get("a/b"), aws.roles_given) == (b"x", 1)
    aws.sessions.clear()
    assert (role_store.get("a/b"), aws.roles_given) == (b"x", 2)


def test_a_role_is_renewed_before_it_expires(aws, role_store):
    aws.role_seconds = 5
    role_store.delete("a/b")
    before = aws.roles_given
    role_store.delete("a/b")
    assert aws.roles_given > before


@pytest.mark.parametrize(("status", "code"), [(403, "store_refused"), (503, "unavailable")])
def test_a_role_that_cannot_be_had_is_explained_without_its_token(aws, role_store, caplog, status, code):
    caplog.set_level(logging.INFO)
    aws.always["role"] = (status, "")
    with pytest.raises(UnavailableError, match=f"role.*{status}") as raised:
        role_store.get("a/b")
    assert raised.value.code == code
    assert SECRET_TOKEN not in f"{raised.value}{raised.value.__cause__}{caplog.text}"


def test_no_role_is_looked_for_unless_that_is_asked_and_allowed(aws, monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", aws.url)
    with pytest.raises(UnavailableError, match="AWS_EC2_METADATA_DISABLED"):
        open_store(Settings(s3_endpoint=aws.url, s3_credentials="role")).get("a/b")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "false")
    with pytest.raises(UnavailableError, match=r"AccessDenied.*STAYLINE_S3_CREDENTIALS=role"):
        open_store(Settings(s3_endpoint=aws.url)).get("a/b")
    assert aws.actions == ["get"]


def test_a_session_in_the_environment_comes_before_any_role(aws, monkeypatch):
    aws.sessions["mine"] = "my-session"
    given = {"AWS_ACCESS_KEY_ID": "mine", "AWS_SECRET_ACCESS_KEY": "secret", "AWS_SESSION_TOKEN": "my-session"}
    for name, value in (given | {"AWS_EC2_METADATA_SERVICE_ENDPOINT": aws.url}).items():
        monkeypatch.setenv(name, value)
    open_store(Settings(s3_endpoint=aws.url, s3_credentials="role")).put("a/b", b"x")
    assert (aws.objects["a/b"], aws.roles_given) == (b"x", 0)

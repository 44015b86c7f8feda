import re
import subprocess
import sys

import yaml

from tests.cluster.topology import COMPOSE

SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_it_follows_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema=vendor.compose-spec", str(COMPOSE)]
    done = subprocess.run(check, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_only_the_gateway_is_published_and_everything_is_checked_and_pinned():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["gateway"]
    assert all("healthcheck" in service for service in SERVICES.values())
    base = re.search(r"FROM (\S+)", (COMPOSE.parent / "infra/Dockerfile").read_text())[1]
    assert all(re.search(r":\d+\.\d+", service.get("image", base)) for service in SERVICES.values())


def test_no_secret_has_a_default():
    assert set(re.findall(r"_PASSWORD(:[-?]|\})", COMPOSE.read_text())) == {":?"}


def test_the_version_that_an_optional_env_file_needs_is_stated():
    assert SERVICES["gateway"]["env_file"][0]["required"] is False
    for page in (COMPOSE, COMPOSE.parent / "docs/operations.md"):
        assert "Compose 2.24 or later" in page.read_text(encoding="utf-8")

"""The manual's examples run, and print what they say they print, which is marked `#>`."""

import re
import subprocess
from pathlib import Path

import pytest

from stayline_catalogue.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, client, monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("STAYLINE_URL", client.url)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    for block in blocks(page, "python"):
        exec(block, names)
        assert capsys.readouterr().out.splitlines() == re.findall(r"^#> (.*)", block, re.MULTILINE)


def test_the_curl_example(client):
    script = blocks(ROOT / "README.md", "sh")[1].replace("http://127.0.0.1:8000", client.url)
    assert '"runouts":7' in subprocess.check_output(
        ["sh", "-ec", f"export no_proxy='*'\n{script}"], cwd=ROOT, text=True
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_setting_is_documented():
    manual = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("operations.md", "storage.md"))
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in manual] == []

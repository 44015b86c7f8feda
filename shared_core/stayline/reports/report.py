"""One result as a self-contained, printable page."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from typing import Any

import jinja2

from stayline.reports import sheets
from stayline.reports.description import Description
from stayline.reports.render import render
from stayline.reports.sheets import Sheet
from stayline.reports.signatories import Signatories

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_MOST_FIGURES = 24


@dataclass(frozen=True)
class Source:
    """A dataset or an earlier job that the result rests on."""

    title: str
    remarks: list[str]
    sheets: list[Sheet] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    """The text of a report, apart from its layout and its figures."""

    title: str
    subject: str
    heading: Sheet
    """The project, the date, and who prepared and checked it."""
    answer: str
    warnings: list[dict[str, str]]
    notes: list[str]
    results: list[Sheet]
    method: str
    inputs: list[Sheet]
    sources: list[Source]
    provenance: Sheet

    @classmethod
    def of(
        cls,
        result: Mapping[str, Any],
        description: Description | None,
        record: Mapping[str, str],
        subject: str = "",
        sources: Sequence[Source] = (),
        signatories: Signatories | None = None,
    ) -> "Report":
        """`result` has its `provenance`, and `record` holds whatever else is known of where it came from."""
        description = description or Description(result["kind"])
        origin = result["provenance"]
        facts = {
            **record,
            "Analysis": result["kind"],
            "Stayline": origin.get("version"),
            "Code, SHA-256": origin.get("code_sha256"),
            "Seed": origin.get("seed"),
            "Result reused from": origin.get("reused_from"),
        }
        users: dict[str, list[str]] = {}
        for given in origin.get("inputs", []):
            users.setdefault(given["sha256"], []).append(given["parameter"])
        for sha256, (first, *others) in users.items():
            facts[f"{first} and {len(others):,} more, SHA-256" if others else f"{first}, SHA-256"] = sha256
        return cls(
            title=description.title,
            subject=subject,
            heading=_heading(signatories or Signatories()),
            answer=result["answer"],
            warnings=result["warnings"],
            notes=result.get("notes", []),
            results=sheets.described(result["summary"], description),
            method=description.method,
            inputs=(description.input_sheets or sheets.of_params)(origin.get("params", {})),
            sources=list(sources),
            provenance=Sheet("", [], [[name, str(value)] for name, value in facts.items() if value is not None]),
        )

    def html(self, figures: Sequence[dict[str, Any]]) -> str:
        """The whole page, with the figures drawn into it."""
        drawn = [_inline(spec, f"figure{position}") for position, spec in enumerate(figures[:_MOST_FIGURES])]
        return _template("report.html").render(
            report=self, figures=drawn, left_out=len(figures) - len(drawn), policy=POLICY
        )


def _heading(signatories: Signatories) -> Sheet:
    rows = [
        ["Project", signatories.project],
        ["Date", f"{datetime.now(UTC):%Y-%m-%d}"],
        ["Prepared by", signatories.author],
        ["Checked by", signatories.checked_by],
    ]
    return Sheet("", [], rows)


def notebook_view(result: Mapping[str, Any], description: Description | None, figures: Sequence[dict[str, Any]]) -> str:
    """A fragment of HTML. Its figures are images, so that those of different cells cannot disturb each other."""
    images = [
        {"title": spec["title"]["text"], "svg": base64.b64encode(render(spec, "svg")).decode()}
        for spec in figures[:_MOST_FIGURES]
    ]
    title = description.title if description else result["kind"]
    tables = sheets.described(result["summary"], description)
    return _template("notebook.html").render(
        result=result, title=title, sheets=tables, images=images, left_out=len(figures) - len(images)
    )


def _inline(spec: dict[str, Any], name: str) -> str:
    """Each figure numbers its clipping paths from 1, and on one page they must differ."""
    return re.sub(r'(?<= id=")|(?<="url\(#)', f"{name}-", render(spec, "svg").decode())


@cache
def _template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader("stayline.reports", ".")
    options = {"autoescape": True, "trim_blocks": True, "lstrip_blocks": True}
    return jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, **options).get_template(name)  # type: ignore[arg-type]

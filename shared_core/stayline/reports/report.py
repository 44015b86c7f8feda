"""One result as a self-contained, printable page."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from typing import Any

import jinja2

from stayline.reports import paper, sheets
from stayline.reports.basis import Basis, Document
from stayline.reports.description import Description
from stayline.reports.inputs import input_sheets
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
    basis: Basis = field(default_factory=Basis)

    @classmethod
    def of(cls, title: str, result: Document, description: Description, titles: Mapping[str, str]) -> "Source":
        """An earlier result: its answer, its own inputs, and what it passes on."""
        passed_on = sheets.of_summary(_passed_on(result["summary"]), description.units)
        found = [*input_sheets(result, description, titles), *passed_on]
        return cls(title, [result["answer"]], found, _basis_of(result, description))


def _passed_on(summary: Document) -> dict[str, Any]:
    """The part of a summary that a later job builds on. Of an ensemble, that is not its one likeliest field."""
    if summary.get("weights"):
        return {key: summary[key] for key in ("weights", "sampler")}
    keys = ("field", "strength", "dependence", "variable", "law")
    return {key: summary[key] for key in keys if isinstance(summary.get(key), dict)}


def _basis_of(result: Document, description: Description) -> Basis:
    params = result["provenance"].get("params")
    if not params:
        return Basis()
    basis = description.reporting.basis(params, result["summary"])
    return Basis(basis.formulas, basis.standards)


@dataclass(frozen=True)
class Report:
    """The text of a report, apart from its layout and its figures."""

    title: str
    subject: str
    heading: Sheet
    """The project, the date and the standards."""
    signatures: Sheet
    answer: str
    warnings: list[dict[str, str]]
    notes: list[str]
    results: list[Sheet]
    method: str
    formulas: Sheet
    """Those of this analysis, and then those of the earlier ones that it rests on."""
    inputs: list[Sheet]
    sources: list[Source]
    provenance: Sheet

    @classmethod
    def of(
        cls,
        result: Document,
        description: Description | None,
        record: Mapping[str, str],
        subject: str = "",
        sources: Sequence[Source] = (),
        signatories: Signatories | None = None,
        titles: Mapping[str, str] | None = None,
    ) -> "Report":
        """Put a report together.

        Args:
            result: The result as JSON, with its `provenance`.
            description: That of its kind, if the kind is known.
            record: Whatever else is known of where it came from.
            subject: The job's name.
            sources: What it rests on.
            signatories: The names for its heading.
            titles: The names of its datasets and earlier results, as `input_sheets` takes them.
        """
        description = description or Description(result["kind"])
        signatories = signatories or Signatories()
        basis = sum((source.basis for source in sources), Basis() + _basis_of(result, description))
        heading = [
            ["Project", signatories.project],
            ["Date", f"{datetime.now(UTC):%Y-%m-%d}"],
            ["Standard", "; ".join(basis.standards) or "None is named in this calculation"],
        ]
        signatures = [["Prepared by", signatories.author], ["Checked by", signatories.checked_by]]
        formulas = [[formula.subject, formula.text, formula.source] for formula in basis.formulas]
        return cls(
            title=description.title,
            subject=subject,
            heading=Sheet("", [], heading),
            signatures=Sheet("", [], signatures),
            answer=result["answer"],
            warnings=result["warnings"],
            notes=result.get("notes", []),
            results=sheets.described(result["summary"], description),
            method=description.method,
            formulas=Sheet("Formulas", ["For", "Formula", "Source"], formulas),
            inputs=input_sheets(result, description, titles or {}),
            sources=list(sources),
            provenance=_provenance(result, record),
        )

    def html(self, figures: Sequence[dict[str, Any]]) -> str:
        """The whole page, with the figures drawn into it."""
        drawn = [_inline(spec, f"figure{position}") for position, spec in enumerate(figures[:_MOST_FIGURES])]
        facts = dict(self.heading.rows)
        footer = " · ".join(filter(None, [facts["Project"], self.subject or self.title, facts["Date"]]))
        return _template("report.html").render(
            report=self,
            figures=drawn,
            left_out=len(figures) - len(drawn),
            policy=POLICY,
            paper=paper,
            footer=_as_css(footer),
        )


def _provenance(result: Document, record: Mapping[str, str]) -> Sheet:
    origin = result["provenance"]
    facts = {
        **record,
        "Analysis": result["kind"],
        "Stayline": origin.get("version"),
        "Code, SHA-256": origin.get("code_sha256"),
        "Seed": origin.get("seed"),
        "Result reused from": origin.get("reused_from"),
    }
    return Sheet("", [], [[name, str(value)] for name, value in facts.items() if value is not None])


def _as_css(text: str) -> str:
    """The inside of a CSS string. Every character is escaped, so that none can end the string or the style."""
    return "".join(f"\\{ord(character):06x}" for character in text)


def notebook_view(result: Document, description: Description | None, figures: Sequence[dict[str, Any]]) -> str:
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

"""Arguments that several commands take."""

import json
import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from stayline import InputError
from stayline.core.texts import parse_json

Url = Annotated[str | None, typer.Option(help="The gateway. By default STAYLINE_URL, or http://127.0.0.1:8000.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
Kind = Annotated[str, typer.Argument(help="The analysis, such as sn.fit or tendon.life.")]
ParamsFile = Annotated[Path, typer.Argument(help="Its parameters as JSON, or - for standard input.")]
Out = Annotated[
    Path | None,
    typer.Option(help="A folder to save the result in, with tables as CSV and figures as SVG.", file_okay=False),
]
OnConflict = Annotated[
    Literal["refuse", "keep", "replace"],
    typer.Option(help="Where a file differs from stored samples: refuse it, keep the stored ones, or replace them."),
]
Project = Annotated[str | None, typer.Option(help="The project or the structure, for the report's heading.")]
Author = Annotated[str | None, typer.Option(help="Who prepared the calculation.")]
CheckedBy = Annotated[str | None, typer.Option(help="Who checked it.")]
Reason = Annotated[str | None, typer.Option(help="Why, for the channel's record of changes.")]
Renames = Annotated[list[str] | None, typer.Option(help="NEW:HEADER renames a column, or names the time; repeatable.")]
Assignments = Annotated[list[str] | None, typer.Option(help="NAME=VALUE, as in a refusal; repeatable.")]


def read_params(file: Path) -> Any:
    return parse_json(sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes(), str(file))


def read_settings(arguments: Sequence[str], texts: Collection[str] = ()) -> dict[str, Any]:
    """Each argument is a JSON file, - for standard input, or KEY=VALUE. The values of `texts` are never JSON."""
    settings: dict[str, Any] = {}
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if equals and key.isidentifier():
            settings[key] = value if key in texts else _value_of(key, value)
        elif isinstance(document := read_params(Path(argument)), dict):
            settings |= document
        else:
            raise InputError(f"{argument} must hold a JSON object of settings")
    return settings


def _value_of(key: str, text: str) -> Any:
    try:
        return parse_json(text.encode(errors="replace"), key)
    except InputError:
        if text.startswith(("{", "[", '"')):
            raise
        # A unit, a date or a URL needs no quotes.
        return text


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2))

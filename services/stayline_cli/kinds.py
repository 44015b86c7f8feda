"""The kinds of analysis, and parameters to start from."""

import json
import re
from inspect import getdoc

from stayline_cli import display
from stayline_cli.options import AsJson, Kind, print_json
from stayline_cli.startup import lasting_imports


def analyses(as_json: AsJson = False) -> None:
    """List the kinds of analysis."""
    with lasting_imports():
        from stayline.registry import ANALYSES

    found = [
        {"kind": kind, "title": analysis.title, "description": (getdoc(analysis) or "").partition("\n")[0]}
        for kind, analysis in ANALYSES.items()
    ]
    if as_json:
        return print_json(found)
    display.print_rows([{"kind": it["kind"], "finds": it["description"]} for it in found])


def example(kind: Kind) -> None:
    """Print parameters that run, as in: stayline example tendon.life | stayline run tendon.life -"""
    with lasting_imports():
        from stayline.registry import analysis_of

    text = json.dumps(analysis_of(kind).example, indent=2)
    # A column of numbers is easier to edit on one line than on hundreds.
    print(re.sub(r'\[[^][{}"]*\]', lambda found: json.dumps(json.loads(found[0])), text))

"""The main job, from wire tests to a stay cable's life, through the real queue."""

import os
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer

from stayline import examples
from stayline.core.words import about, chance
from stayline.reports import console
from stayline_cli import display
from stayline_cli.remote import follow
from stayline_cli.serving import exit_on_signals, process_count
from stayline_cli.startup import lasting_imports
from stayline_client import Client

_CABLE = {"wires": 200, "length_m": 100, "stress_range": 300, "breaks": 10}
_DRAWS = 4000
"""Four times the default, which halves the sampling error of the bound and costs a few seconds."""


def demo(
    out: Annotated[Path, typer.Option(help="The folder for the report and the figures.", file_okay=False)] = Path(
        "stayline-demo"
    ),
) -> None:
    """Start the service, take the shipped wire tests to a stay cable's life, and stop."""
    exit_on_signals(130)
    console.out.print("Starting Valkey, a Celery worker and the gateway ...")
    with lasting_imports():
        from stayline_catalogue.settings import Settings
        from stayline_cli.stack import Stack

    # The demo must not write to a database or bucket that the environment names.
    for name in [name for name in os.environ if name.upper().startswith("STAYLINE_")]:
        del os.environ[name]
    with TemporaryDirectory(prefix="stayline-") as folder:
        settings = Settings(data_dir=Path(folder))
        with Stack(settings, 0, process_count(None)) as stack, Client(stack.url) as client:
            _main_job(client, out)
    console.out.print("Stopped. `stayline up` keeps the same service running.")


def _main_job(client: Client, out: Path) -> None:
    say = console.out.print
    tests = client.upload(examples.WIRE_TESTS, "sn_tests")
    say(f"Uploaded {tests['rows']} wire tests (EMPA, Duebendorf; an example, not for design).")
    fit_params = {"data": {"dataset": tests["id"]}, "model": "ensemble", "length_m": examples.WIRE_LENGTH_M}
    fit = client.submit("sn.fit", fit_params | {"draws": _DRAWS, "seed": 1})["id"]
    # Submitted at once: it waits for the fit.
    life = client.submit("tendon.life", {"field": {"job": fit}, **_CABLE, "seed": 1})["id"]

    say("Weighing the S-N models. The first run after an installation also compiles them, for about half a minute ...")
    say(follow(client, fit)["answer"])
    say(f"Finding the cable's life under each of {_DRAWS:,} fields that the tests allow ...")
    result = follow(client, life)

    cable = "{wires} wires, {length_m} m, {stress_range} MPa; spent at break {breaks}".format(**_CABLE)
    say(f"\nStay cable: {cable}\n", style="bold")
    _print_lives(result["summary"])
    say(result["answer"], style="bold")
    say(f"That gap is what {tests['rows']} tests leave open. More tests can narrow it, and more simulation cannot.")
    console.print_warnings(result["warnings"])
    figures = {"sn_field": fit, "life": life, "models": life, "breaks": life}
    display.save(out, {}, {name: client.figure(job, name) for name, job in figures.items()})
    (out / "report.html").write_text(client.report(life), encoding="utf-8")
    say(f"The report is {out / 'report.html'}")


def _print_lives(summary: Mapping[str, Any]) -> None:
    """The lives in cycles, to the three digits that mean something, and how the models differ."""
    bound = f"{chance(summary['confidence'])} confidence bound"
    lives = [
        {
            "Probability": chance(life["probability"]),
            bound: about(life["confidence_bound"]),
            "Best estimate": about(life["cycles"]),
            "Predictive": about(life["predictive"]),
        }
        for life in summary["life"]
    ]
    display.print_rows(lives, "Cycles to a probability of failure")
    models = [
        {
            "Model": model["model"],
            "Weight": chance(model["weight"]),
            bound: about(model["confidence_bound"]),
            "Best estimate": about(model["value"]),
        }
        for model in summary["models"]
    ]
    display.print_rows(models, f"Cycles to {lives[0]['Probability']}, if one model were known to be right")

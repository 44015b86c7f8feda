"""Running an analysis in this process."""

from stayline_cli import display
from stayline_cli.options import AsJson, Kind, Out, ParamsFile, print_json, read_params
from stayline_cli.startup import lasting_imports


def run(kind: Kind, params_file: ParamsFile, out: Out = None, as_json: AsJson = False) -> None:
    """Run an analysis here, with no server. A table may be a path, or {"file": PATH} with options."""
    with lasting_imports():
        from stayline import registry

    with display.progress_bar(kind) as show:
        result = registry.run(kind, read_params(params_file), on_progress=show)
    if as_json:
        print_json(result.as_json())
    else:
        result.show()
    if out:
        display.err.print(f"Wrote the result, its report, tables and figures to {result.save(out)}")

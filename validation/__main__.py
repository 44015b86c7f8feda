"""Recompute the tables of docs/validation.md, and write them into that page.

The exit status is 1 if `--check` finds a difference, and 2 if the figures cannot be computed.
"""

import argparse
import sys
from pathlib import Path

from stayline import StaylineError
from validation import cables, cases, cracks, data_sets, page, random_stress, sn_models
from validation.cases import comparison_table

PAGE = Path(__file__).parents[1] / "docs/validation.md"


def recompute(folder: Path) -> page.Tables:
    """Return every table of the page, by the name in its markers."""
    data_sets.require_files(folder)
    return {
        "laminate": comparison_table(cases.laminate_likelihoods(folder)),
        "holmen": comparison_table(sn_models.holmen_error_sums(folder)),
        "other-tests": sn_models.other_tests_table(folder),
        "demo-cable": cables.demo_cable_table(),
        **cables.beam_tables(folder),
        "long-wire": comparison_table(cases.long_wire_strengths()),
        "arma": comparison_table(cases.arma_innovations()),
        "miner": comparison_table(cases.miner_sums()),
        "random-stress": random_stress.table(),
        "markov": comparison_table(cases.markov_moments()),
        "virkler": comparison_table(cases.virkler_cracks(folder)),
        "virkler-halves": cracks.virkler_halves_table(folder),
        "port-pirie": comparison_table(cases.port_pirie_extremes(folder)),
        "systems": comparison_table(cases.system_probabilities()),
        "files": data_sets.files_table(),
    }


def update(path: Path, tables: page.Tables, *, check_only: bool) -> int:
    """Print the rows that differ, rewrite the page unless `check_only`, and return the exit status."""
    text = path.read_text(encoding="utf-8")
    differences = page.differences(text, tables)
    if not differences:
        print(f"{path.name} agrees with the recomputed figures.")
        return 0
    print("\n".join(differences))
    if check_only:
        print(f"{path.name} differs from the recomputed figures.")
        return 1
    path.write_text(page.rewrite(text, tables), encoding="utf-8")
    print(f"{path.name} was rewritten.")
    return 0


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder that holds the public data sets which the page lists")
    parser.add_argument("--check", action="store_true", help="compare with the page, and do not change it")
    options = parser.parse_args(arguments)
    try:
        return update(PAGE, recompute(options.folder), check_only=options.check)
    except (page.ValidationError, StaylineError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

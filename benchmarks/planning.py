"""The published planning study as one job. `python -m benchmarks.planning` redraws its figure for the manual."""

import time
from pathlib import Path

from benchmarks.service import service
from stayline import examples

STUDY = {
    "field": examples.WIRE_FIELD,
    "lowest_stress": 260,
    "highest_stress": 630,
    "specimens": [20, 30, 50, 80],
    "max_runout_share": 0.3,
    "methods": ["penalised", "em"],
    "target": "endurance_limit",
    "seed": 1,
}
BEYOND = STUDY | {"specimens": [30, 80], "max_runout_share": 0.8, "methods": ["penalised"], "repeats": 300}

if __name__ == "__main__":
    with service() as (client, _):
        for study in (STUDY, BEYOND):
            started, job = time.monotonic(), client.submit("sn.plan", study)["id"]
            summary = client.result(client.wait(job)["id"])["summary"]
            print(f"{summary['fits']:,} fits in {time.monotonic() - started:.0f} s")
            for row in summary["designs"]:
                figures = (row["runout_share"], (row["error"] or float("nan")) ** 0.5, row["failed_fits"])
                print(row["method"], row["specimens"], "run-outs {:.0%}, error {:.1%}, failed {:.0%}".format(*figures))
            if study is STUDY:
                Path("docs/planning-error.svg").write_bytes(client.figure(job, "error"))

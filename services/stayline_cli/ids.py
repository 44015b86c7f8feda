"""Ids as people type them: shortened, for as long as that leaves only one."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

from stayline import InputError
from stayline_client import Client

_SHORT_JOB = re.compile(r"(?:job_)?([0-9a-f]{1,19})")
_SHORT_DATASET = re.compile(r"ds_[0-9a-f]{1,19}")
_LISTED = 5


def whole_job_id(client: Client, given: str) -> str:
    """`job_3f` or `3f` stands for the one job whose id begins so."""
    if not (short := _SHORT_JOB.fullmatch(given)):
        return given
    return _the_only(given, (job["id"] for job in client.jobs(id_prefix=f"job_{short[1]}")))


def whole_dataset_id(client: Client, given: str) -> str:
    """`ds_3f` stands likewise for a dataset, unless one has that very name."""
    if not _SHORT_DATASET.fullmatch(given) or next(client.datasets(name=given), None):
        return given
    return _the_only(given, (found["id"] for found in client.datasets(q=given) if found["id"].startswith(given)))


def with_whole_ids(client: Client, params: Any) -> Any:
    """Parameters in whose references every short id is written out."""
    if isinstance(params, list):
        return [with_whole_ids(client, item) for item in params]
    if not isinstance(params, dict) or "columns" in params:
        return params
    lookups = {"job": whole_job_id, "dataset": whole_dataset_id}
    return {
        key: lookups[key](client, item) if key in lookups and isinstance(item, str) else with_whole_ids(client, item)
        for key, item in params.items()
    }


def _the_only(given: str, matches: Iterable[str]) -> str:
    """With no match it stays as it is, and the service says that there is no such thing."""
    found = list(islice(matches, _LISTED))
    if len(found) > 1:
        raise InputError(f"{given} is the beginning of several ids, such as {', '.join(found)}; give more of it")
    return found[0] if found else given

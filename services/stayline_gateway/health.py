"""`/healthz` and `/readyz`: whether the gateway answers, and whether a job would run."""

from collections.abc import Callable
from contextlib import suppress

from fastapi import APIRouter

from stayline import __version__
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.errors import RefusedError, UnavailableError
from stayline_catalogue.jobs.refusals import standing_refusal
from stayline_gateway.common import CatalogueDep, View

router = APIRouter(tags=["operations"])


class Health(View):
    status: str
    version: str = __version__


@router.get("/healthz")
async def is_alive() -> Health:
    """The gateway answers."""
    return Health(status="alive")


@router.get("/readyz")
def is_ready(catalogue: CatalogueDep) -> Health:
    """A job would run: the database, the store, the broker and a worker all answer. Otherwise 503, naming which."""
    for check in checks(catalogue).values():
        check()
    return Health(status="ready")


def checks(catalogue: Catalogue) -> dict[str, Callable[[], object]]:
    def workers() -> None:
        if not catalogue.broker.has_worker():
            raise UnavailableError("no worker is running")

    def store() -> None:
        catalogue.store.require_usable()
        # A worker may have other rights than this gateway. The database has a check of its own.
        refusal = None
        with suppress(UnavailableError):
            refusal = standing_refusal(catalogue.database)
        if refusal:
            raise RefusedError(refusal)

    return {
        "database": catalogue.database.require_writable,
        "store": store,
        "broker": catalogue.broker.has_worker,
        "workers": workers,
    }

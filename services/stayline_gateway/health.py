from fastapi import APIRouter
from sqlalchemy import select

from stayline import __version__
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.records import Job
from stayline_gateway.common import CatalogueDep, View

router = APIRouter(tags=["health"])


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
    with catalogue.database.read() as session:
        session.execute(select(Job.id).limit(1))
    catalogue.store.prepare()
    if not catalogue.broker.has_worker():
        raise UnavailableError("no worker is running")
    return Health(status="ready")

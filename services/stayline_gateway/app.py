"""The application, assembled."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline

from stayline import __version__
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.periodic import Periodic
from stayline_gateway import analyses, health, openapi, problems
from stayline_gateway.channels import routes as channels
from stayline_gateway.datasets import routes as datasets
from stayline_gateway.guards import BodyLimit, LocalOnly
from stayline_gateway.jobs import batches, results
from stayline_gateway.jobs import routes as jobs

_DESCRIPTION = """Probabilistic fatigue and structural reliability. Upload a dataset, submit a job, read its result.

Stresses are **ranges** in MPa, lengths are metres, and probabilities are of **failure**."""


def create_app(catalogue: Catalogue) -> FastAPI:
    @asynccontextmanager
    async def sweeping(_: FastAPI) -> AsyncIterator[None]:
        with Periodic(catalogue.dispatcher.sweep, catalogue.settings.sweep_seconds):
            yield

    app = FastAPIOffline(
        title="Stayline",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=sweeping,
        redoc_url=None,
        responses=problems.DOCUMENTED,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.catalogue, app.state.stopping = catalogue, threading.Event()
    for module in (datasets, analyses, jobs, results, batches, channels, health):
        app.include_router(module.router)
    app.add_api_route("/", lambda: RedirectResponse("/docs"), include_in_schema=False)
    app.add_middleware(BodyLimit, settings=catalogue.settings)
    app.add_middleware(LocalOnly)
    problems.install(app)
    openapi.add_bodies(app)
    return app

"""The application, assembled."""

from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, closing
from functools import partial

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline

from stayline import __version__
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.maintenance import retention
from stayline_catalogue.maintenance.periodic import Periodic
from stayline_catalogue.maintenance.sweeper import Sweeper
from stayline_catalogue.webhooks.courier import Courier
from stayline_gateway import analyses, curves, deliveries, health, metrics, openapi, problems
from stayline_gateway.access import Access, KeyRing
from stayline_gateway.channels import corrections
from stayline_gateway.channels import routes as channels
from stayline_gateway.dashboard import routes as dashboard
from stayline_gateway.datasets import routes as datasets
from stayline_gateway.guards import Guards
from stayline_gateway.jobs import batches, briefs, reports, results
from stayline_gateway.jobs import routes as jobs
from stayline_gateway.jobs.polls import PollsFirst
from stayline_gateway.jobs.waiting import LongPolls, Statuses
from stayline_gateway.prefix import WithoutPrefix, WithPrefix
from stayline_gateway.structures import records as structure_records
from stayline_gateway.structures import routes as structures
from stayline_gateway.tracing import Tracing

_DESCRIPTION = """Probabilistic fatigue and structural reliability. Upload a dataset, submit a job, read its result.

Stresses are **ranges** in MPa, lengths are metres, and probabilities are of **failure**."""
_KEYS_READ_EVERY = 1.0
_WEBHOOKS_SENT_EVERY = 0.5


def create_app(catalogue: Catalogue, ring: KeyRing) -> FastAPI:
    settings = catalogue.settings

    @asynccontextmanager
    async def in_the_background(app: FastAPI) -> AsyncIterator[None]:
        with ExitStack() as running:
            courier = running.enter_context(closing(Courier(catalogue.database, settings)))
            running.enter_context(app.state.long_polls.listening())
            for action, seconds in (
                (Sweeper(catalogue).sweep, settings.sweep_seconds),
                (partial(retention.expire, catalogue), settings.sweep_seconds),
                (catalogue.assessing.attend, settings.sweep_seconds),
                (ring.refresh, _KEYS_READ_EVERY),
                (courier.send_due, _WEBHOOKS_SENT_EVERY),
            ):
                running.enter_context(Periodic(action, seconds))
            yield

    app = FastAPIOffline(
        title="Stayline",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=in_the_background,
        redoc_url=None,
        responses=problems.DOCUMENTED,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        swagger_ui_parameters={"validatorUrl": None},
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.catalogue = catalogue
    app.state.metrics = metrics.Metrics(catalogue)
    app.state.statuses = Statuses(catalogue)
    app.state.long_polls = LongPolls(catalogue)
    for module in (
        jobs,
        results,
        reports,
        batches,
        briefs,
        datasets,
        analyses,
        curves,
        channels,
        corrections,
        structures,
        structure_records,
        deliveries,
        metrics,
        health,
    ):
        app.include_router(module.router)
    dashboard.install(app)

    # The last to be added is the first to see a request.
    app.add_middleware(WithPrefix, prefix=settings.path_prefix)
    app.add_middleware(PollsFirst)
    app.add_middleware(Guards, settings=settings)
    app.add_middleware(Access, ring=ring, settings=settings)
    if settings.cors_origins:
        shown = ["Content-Disposition", "ETag", "Location", "Retry-After", "X-Request-ID"]
        allowed = {"allow_origins": settings.cors_origins, "allow_methods": ["*"], "allow_headers": ["*"]}
        app.add_middleware(CORSMiddleware, **allowed, expose_headers=shown)  # type: ignore[arg-type]
    app.add_middleware(Tracing, durations=app.state.metrics.requests)
    if settings.path_prefix:
        app.add_middleware(WithoutPrefix, prefix=settings.path_prefix)
    problems.install(app)
    openapi.complete(app)
    return app

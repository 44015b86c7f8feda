"""The `/v1/deliveries` resource: the webhooks that were sent or are pending."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from sqlalchemy import select

from stayline.engine.references import Name
from stayline_catalogue.webhooks.outbox import Delivery
from stayline_gateway.common import CatalogueDep, Page, Paging, View

router = APIRouter(prefix="/v1/deliveries", tags=["operations"])

State = Literal["pending", "delivered", "failed"]


class DeliveryFilter(Paging):
    state: State | None = None
    subject: Name | None = None


class DeliveryView(View):
    id: str
    """The `webhook-id` header, which is the same in every attempt."""
    event: str
    subject: str
    """The job's id, or the channel's or the structure's name."""
    state: State
    attempts: int
    last_error: str | None
    next_attempt_at: datetime | None
    created_at: datetime


@router.get("")
def list_deliveries(query: Annotated[DeliveryFilter, Query()], catalogue: CatalogueDep) -> Page[DeliveryView]:
    """The webhooks of the last 30 days, and what became of them."""
    wanted = select(Delivery).filter_by(**query.model_dump(include={"state", "subject"}, exclude_none=True))
    found, cursor = catalogue.database.page(wanted, Delivery.number, query.cursor, query.limit)
    return Page(items=[DeliveryView.model_validate(delivery) for delivery in found], next_cursor=cursor)

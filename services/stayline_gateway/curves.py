"""The `/v1/curves` resource: the standards' S-N curves, which a field of the model `code` can name."""

from fastapi import APIRouter

from stayline.engine.references import Name
from stayline.sn.fields.design_curves import DesignCurve, curves
from stayline_gateway.common import Page

router = APIRouter(prefix="/v1/curves", tags=["analyses"])


@router.get("")
def list_curves(standard: Name | None = None) -> Page[DesignCurve]:
    """All the curves on one page, or those of one `standard`."""
    return Page(items=curves(standard), next_cursor=None)

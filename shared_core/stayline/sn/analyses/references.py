"""How parameters name an S-N field: outright, or as the job that fits it."""

from typing import Annotated, TypeAlias

from pydantic import Tag

from stayline.engine.inputs import Inputs
from stayline.engine.references import JobRef, by_key
from stayline.sn.fields.code_curve import CodeCurve
from stayline.sn.fields.field import SnField
from stayline.sn.fields.models import AnyField


class FitRef(JobRef):
    """The field that an `sn.fit` job finds."""

    kinds = ("sn.fit",)
    finds = ("field", AnyField)


FieldOrFit: TypeAlias = Annotated[
    Annotated[FitRef, Tag("<job>")] | Annotated[AnyField, Tag("<model>")],
    by_key('{"model": NAME, ...} or {"job": ID of a fit}', "model", "job"),
]


def field_of(given: SnField | FitRef, inputs: Inputs) -> SnField:
    """Return the field that a parameter gives outright, or that the fit to which it refers has found."""
    return accounted_for(inputs.resolve(given), inputs)


def accounted_for(field: SnField, inputs: Inputs) -> SnField:
    """Return the field, once the result is set to name a standard's curve and to carry any doubt about it."""
    if isinstance(field, CodeCurve):
        inputs.notes += field.notes()
        inputs.inherited_warnings += field.doubts()
    return field

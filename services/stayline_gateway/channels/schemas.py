"""The queries and bodies of the channel routes."""

from typing import Annotated, Self, TypeAlias

from pydantic import Field, model_validator

from stayline.core.schema import Model, Number
from stayline.engine.references import INLINE_CELLS, ChannelChoice, Moment, Name
from stayline_catalogue.channels.channels import Order
from stayline_catalogue.channels.counting.feeds import OnConflict
from stayline_catalogue.channels.settings import Reason
from stayline_catalogue.channels.views import HealthState
from stayline_gateway.common import Paging
from stayline_gateway.downloads import TableQuery

CHANNEL_NAME = r"^[^\x00-\x1f\x7f/]{1,120}$"

Sample: TypeAlias = Annotated[Number, Field(ge=-1e30, le=1e30)] | None


class ChannelSearch(Paging):
    order: Order = "newest"
    """`life` has those in alarm first, then those whose sensor is suspect or silent, and then goes by `remaining_life`.
    `risk` has those in alarm first, and then goes by probability of failure: with an ensemble, the predictive.
    """
    tag: Annotated[list[Name], Field(max_length=50)] = []
    """A channel must have all of these tags."""
    q: Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")] = ""
    """Words, each of which must be in the name or a tag."""
    health: HealthState | None = None


class Why(Model):
    reason: Reason | None = None
    """Why the change is made, for the channel's record of changes."""


class Span(Model):
    start: Moment
    """The time of its beginning, with its zone."""
    end: Moment
    """The first time that is not within it."""


class SamplesQuery(Span, TableQuery):
    pass


class OutlineQuery(SamplesQuery):
    intervals: Annotated[int, Field(ge=1, le=5000)] = 1000
    """The period is cut into at most so many, each of the same whole number of samples."""


class NewExclusion(Span):
    reason: Reason


class _Batch(Why):
    start: Moment | None = None
    """The time of the first sample, with its zone. Not wanted if a dataset has its own dates."""
    on_conflict: OnConflict = "refuse"
    """Where the batch differs from stored samples: `refuse` all of it, `keep` the stored ones, or `replace` them."""


class ChannelBatch(_Batch):
    values: Annotated[list[Sample], Field(max_length=INLINE_CELLS, fail_fast=True)] | None = None
    """The samples, in order. Null is a missing sample."""
    dataset: Name | None = None
    """A dataset of kind `signal` to take the samples from, in place of `values`."""
    column: ChannelChoice | None = None
    """The dataset's column to read. By default it is the only one, or the one that has this channel's name."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.values is None) == (self.dataset is None):
            raise ValueError("give either values or dataset")
        if self.values is not None and (self.start is None or self.column is not None):
            raise ValueError("values need a start, and no column")
        return self


class LoggerBatch(_Batch):
    dataset: Name
    channels: Annotated[dict[Name, ChannelChoice | None], Field(max_length=1000)] = {}
    """The column for each channel. By default every column feeds the channel of its name, with or without its unit."""
    skip_unknown: bool = False
    """Without `channels`: skip the columns that have no channel, and name them in the result, instead of refusing."""

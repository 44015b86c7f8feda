"""The client's methods for live channels."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from stayline_client.connection import Connection, Document, route

if TYPE_CHECKING:
    import pyarrow as pa


class ChannelCalls(Connection):
    def put_channel(self, name: str, *, reason: str | None = None, **settings: Any) -> Document:
        """Create a live channel, or replace its settings. `reason` goes into its record of changes."""
        return self._write("PUT", route("channels", name), settings, reason=reason)

    def update_channel(self, name: str, *, reason: str | None = None, **changes: Any) -> Document:
        """Change some of a channel's settings, and keep the others. None restores a setting's default."""
        stored = self.channel(name)["settings"]
        # Sent back, the default scale would say that the readings are in MPa, whatever their columns' unit.
        kept = stored | {"scale": None} if stored["scale"] == 1 else stored
        # None for a name that is no setting is still sent, so that a misspelling is refused.
        settings = {key: value for key, value in (kept | changes).items() if value is not None or key not in stored}
        return self._write("PUT", route("channels", name), settings, reason=reason)

    def channel(self, name: str, *, wait: float = 0) -> Document:
        """A channel's damage, probability of failure, projected life and health.

        After a correction, `wait` gives its recount so many seconds to end, up to 60. See `is_recounting`.
        """
        return self._get(route("channels", name), wait=wait or None).json()

    def delete_channel(self, name: str) -> None:
        """Delete a channel, with its counted cycles."""
        self._send("DELETE", route("channels", name))

    def channels(
        self,
        *,
        order: Literal["newest", "risk", "life"] = "newest",
        tags: Sequence[str] = (),
        q: str | None = None,
        health: Literal["ok", "suspect", "silent"] | None = None,
    ) -> Iterator[Document]:
        """The channels, newest first, by risk or by life. `q` is words to find in their names and tags."""
        return self._pages("/v1/channels", order=order, tag=list(tags), q=q, health=health)

    def feed(self, name: str, **batch: Any) -> Document:
        """Send `start` and `values`, in which NaN is a missing sample, or `dataset` and `column`. Gives the job.

        Where they differ from stored samples, `on_conflict` is to `refuse`, `keep` or `replace`, with a `reason`.
        """
        if "values" in batch:
            batch["values"] = [None if value != value else value for value in batch["values"]]
        return self._write("POST", route("channels", name, "batches"), batch)

    def feed_all(self, dataset: str, **options: Any) -> Document:
        """Feed every channel of a logger file. Gives the job.

        The options are `start`, `channels`, `skip_unknown`, `on_conflict` and `reason`.
        """
        return self._write("POST", "/v1/channels/batches", {"dataset": dataset, **options})

    def exclude(self, name: str, start: datetime | str, end: datetime | str, *, reason: str) -> Document:
        """Leave the samples from `start` up to `end` out of a channel's count. Gives the exclusion, with its `id`."""
        return self._write(
            "POST", route("channels", name, "exclusions"), {"start": start, "end": end, "reason": reason}
        )

    def include(self, name: str, exclusion_id: str, *, reason: str | None = None) -> None:
        """Withdraw an exclusion, so that its samples count again."""
        self._send("DELETE", route("channels", name, "exclusions", exclusion_id), {"reason": reason})

    def exclusions(self, name: str) -> Iterator[Document]:
        """A channel's exclusions, newest first."""
        return self._pages(route("channels", name, "exclusions"))

    def changes(self, name: str) -> Iterator[Document]:
        """What was changed in a channel, when, why and with which key, newest first."""
        return self._pages(route("channels", name, "changes"))

    def samples(self, name: str, start: datetime | str, end: datetime | str) -> "pa.Table":
        """A channel's samples from `start` up to `end`, as they came: `time`, `value` and `is_counted`."""
        return self._table(route("channels", name, "samples"), start=start, end=end)

    def channel_outline(
        self, name: str, start: datetime | str, end: datetime | str, *, intervals: int = 1000
    ) -> "pa.Table":
        """Those samples thinned for a plot: the least and the greatest in each of so many intervals."""
        return self._table(route("channels", name, "outline"), start=start, end=end, intervals=intervals)

    def assess_channel(self, name: str) -> Document:
        """Start a `damage.assess` of a channel with its own factors and service, to have a report. Gives the job."""
        return self._write("POST", route("channels", name, "assessments"), {})

    def period(self, name: str, start: datetime | str, end: datetime | str) -> Document:
        """The damage of a channel's samples from `start` up to `end`, counted alone."""
        return self._get(route("channels", name, "period"), start=start, end=end).json()

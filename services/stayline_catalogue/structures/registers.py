"""A stored structure's register: as it is sent, with a spreadsheet perhaps, and as it is kept."""

import secrets
from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated, Any, Self

import pyarrow as pa
from pydantic import Field, model_validator
from sqlalchemy.orm import Session

from stayline.core.errors import InputError, at
from stayline.core.schema import SEED_LIMIT, Model, Number, parse
from stayline.engine.references import ChannelRef, DatasetRef, Name, references
from stayline.sn.analyses.references import FieldOrFit
from stayline.structure.analyses.assess.params import MOST_MEMBERS, Register
from stayline.structure.analyses.members import Member
from stayline.structure.analyses.spreadsheet import members_of
from stayline.structure.model.events import EARLIEST, MemberName
from stayline.structure.model.history import YEAR
from stayline.tables.kinds import MEMBERS
from stayline_catalogue.channels.records import find_channel
from stayline_catalogue.database.records import JobState, now
from stayline_catalogue.datasets.datasets import Datasets, find_dataset
from stayline_catalogue.errors import as_input
from stayline_catalogue.jobs.jobs import find_job
from stayline_catalogue.stores.formats import read_parquet
from stayline_catalogue.structures.records import UseRow
from stayline_catalogue.webhooks.outbox import WebhookUrl

_SAME_OPENING = timedelta(days=1)


class StoredRegister(Register):
    """The members and the questions of `structure.assess`, and how the service looks after them."""

    description: Annotated[str, Field(max_length=2000, pattern=r"^[^\x00]*$")] = ""
    """What and where it is."""
    every_days: Annotated[Number, Field(ge=1e-5, le=3660)] = 7.0
    """The days after which it is assessed again, as its channels grow and it ages."""
    webhook: WebhookUrl | None = None
    """The URL that is called when a member comes to need attention, and when an assessment fails."""
    source: DatasetRef | None = None
    """The spreadsheet from which its members were read."""

    @model_validator(mode="after")
    def _check_that_it_ages(self) -> Self:
        for name, member in self.members.items():
            if member.growth and not member.load_date:
                raise ValueError(f"members.{name} has growth, and needs the load_date at which its rate holds")
            if member.tendon and member.tendon.history:
                raise ValueError(f"members.{name}: a history in cycles goes out of date; post its breaks as events")
        return self

    def document(self) -> dict[str, Any]:
        """With the members as they were given, and no defaults filled in."""
        members = self.model_dump(mode="json", include={"members"}, exclude_unset=True, exclude_none=True)
        return self.model_dump(mode="json", exclude={"members"}, exclude_none=True) | members

    def completed(self, before: dict[str, Any]) -> "StoredRegister":
        """With a date of opening and a seed, which are those that it had `before` if it does not say otherwise."""
        present = now()
        self.check_dates(present)
        opened = self.opened or present - self.age_on(present) * YEAR
        if opened <= EARLIEST:
            raise InputError(f"puts the opening before the year {EARLIEST.year}", field="age_years")
        seed = before.get("seed", secrets.randbelow(SEED_LIMIT)) if self.seed is None else self.seed
        earlier = before and not self.opened and opened.fromisoformat(before["opened"])
        if earlier and abs(earlier - opened) < _SAME_OPENING:
            opened = earlier
        return self.model_copy(update={"opened": opened, "age_years": None, "seed": seed})


class FromTable(Model):
    table: DatasetRef | None = None
    """A dataset of kind `members`, with one row a member. They join any that are in `members`."""
    fields: Annotated[dict[Name, FieldOrFit], Field(max_length=1000)] = {}
    """The S-N fields or fits that its column `field` names."""


class NewRegister(FromTable, StoredRegister):
    """A structure's register. Give `members`, a `table`, or both."""

    members: Annotated[dict[MemberName, Member], Field(max_length=MOST_MEMBERS)] = {}
    """Every stay and detail, by its name."""


def read_register(body: Any, datasets: Datasets) -> tuple[StoredRegister, Sequence[str]]:
    """Return the register that a body of the form `NewRegister` gives, and notes on how its table was read."""
    if not isinstance(body, dict):
        return parse(StoredRegister, body), []
    given = parse(FromTable, {name: body[name] for name in FromTable.model_fields if name in body})
    rest = {name: value for name, value in body.items() if name not in FromTable.model_fields}
    if given.table is None:
        if given.fields:
            raise InputError("serves only the column 'field' of a table", field="fields")
        return parse(StoredRegister, rest), []

    with as_input("table"):
        dataset = datasets.get(given.table.dataset)
    if dataset.kind != MEMBERS.name:
        raise InputError(f"is of kind {dataset.kind}; upload it with the kind {MEMBERS.name}", field="table")
    with datasets.open_table(dataset) as file, at("table"):
        source = read_parquet(file)
        units = {name: column["unit"] for name, column in dataset.columns.items()}
        found = members_of(pa.Table.from_batches(source.batches(source.names)), units, body.get("fields", {}))
    others = rest.get("members", {})
    if not isinstance(others, dict):
        raise InputError("must be an object of members by name", field="members")
    if twice := others.keys() & found.members.keys():
        raise InputError("is also in the table", field=f"members.{min(twice)}")
    read = {"members": found.members | others, "warnings": [*dataset.warnings, *found.warnings]}
    return parse(StoredRegister, rest | read | {"source": {"dataset": dataset.id}}), [*dataset.notes, *found.notes]


def uses_of(session: Session, structure: int, register: StoredRegister) -> list[UseRow]:
    """Find all that a register names, and hold it against deletion until the transaction ends."""
    first_paths = {reference: path for path, reference in reversed(list(references(register)))}
    rows = []
    for reference, path in first_paths.items():
        row = UseRow(structure=structure)
        with as_input(path):
            if isinstance(reference, DatasetRef):
                row.dataset_id = find_dataset(session, reference.dataset, to="use").id
            elif isinstance(reference, ChannelRef):
                row.channel = find_channel(session, reference.channel).number
            else:
                job = find_job(session, reference.job, to="use")
                reference.check_kind(job.kind, path)
                if job.state != JobState.SUCCEEDED:
                    raise InputError(f"{job.id} has no result: its state is {job.state}", field=path)
                row.job_id = job.id
        rows.append(row)
    return rows

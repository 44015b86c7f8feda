"""Structures as their users see them: stored, edited, found and deleted."""

from typing import Any

from sqlalchemy import delete, exc, select
from sqlalchemy.orm import Session, undefer

from stayline.core.errors import InputError
from stayline.core.provenance import digest
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import now
from stayline_catalogue.errors import ConflictError, StaleEditError, UnconditionalEditError
from stayline_catalogue.structures.events import EVENT, Events, standing_events
from stayline_catalogue.structures.records import OF_A_STRUCTURE, AssessmentRow, Structure, UseRow, find_structure
from stayline_catalogue.structures.registers import StoredRegister, uses_of

_VERSION_DIGITS = 20


class Structures:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.events = Events(database)

    def put(self, name: str, given: StoredRegister, versions: list[str] | None, *, must_be_new: bool = False) -> bool:
        """Create a structure, or replace its register. Return True if it is new.

        Args:
            name: The structure's.
            given: The new register.
            versions: Those that the editor may have started from, where `*` is any. None if it does not say.
            must_be_new: Whether to refuse if the structure is there.
        """
        try:
            with self._database.write() as session:
                there = session.scalar(select(Structure).filter_by(name=name).with_for_update(key_share=True))
                register = given.completed(there.register if there else {})
                document = register.document()
                version = digest(document)[:_VERSION_DIGITS]
                if there and there.version == version:
                    return False
                _require_unchanged(there, versions, must_be_new=must_be_new)
                structure = there or Structure(name=name, revision=0, causes=[])
                _enter(session, structure, register, document, version)
                return there is None
        except exc.IntegrityError:
            raise StaleEditError("the structure, or something that it uses, was changed at the same moment") from None

    def get(self, name: str) -> tuple[Structure, AssessmentRow | None]:
        """A structure with its register, and its latest assessment that succeeded."""
        with self._database.read() as session:
            structure = find_structure(session, name)
            session.refresh(structure, ["register"])
            return structure, session.get(AssessmentRow, structure.latest) if structure.latest else None

    def page(self, cursor: str | None, limit: int) -> tuple[list[tuple[Structure, AssessmentRow | None]], str | None]:
        structures, cursor = self._database.page(select(Structure), Structure.number, cursor, limit)
        with self._database.read() as session:
            wanted = AssessmentRow.number.in_([structure.latest for structure in structures])
            latest = {row.structure: row for row in session.scalars(select(AssessmentRow).where(wanted))}
        return [(structure, latest.get(structure.number)) for structure in structures], cursor

    def assessments(
        self, name: str, cursor: str | None, limit: int, *, with_members: bool = False
    ) -> tuple[list[AssessmentRow], str | None]:
        with self._database.read() as session:
            query = select(AssessmentRow).filter_by(structure=find_structure(session, name).number)
        if with_members:
            query = query.where(AssessmentRow.members.is_not(None)).options(undefer(AssessmentRow.members))
        return self._database.page(query, AssessmentRow.number, cursor, limit)

    def delete(self, name: str, versions: list[str] | None) -> None:
        """Its assessments stay as jobs."""
        with self._database.write() as session:
            structure = find_structure(session, name, to_change=True)
            _require_unchanged(structure, versions or ["*"], must_be_new=False)
            for table in OF_A_STRUCTURE:
                session.execute(delete(table).filter_by(structure=structure.number))
            session.delete(structure)


def _require_unchanged(there: Structure | None, versions: list[str] | None, *, must_be_new: bool) -> None:
    if there is None:
        if versions is not None:
            raise StaleEditError("the structure is gone; send it without If-Match to create it again")
    elif must_be_new:
        raise StaleEditError(f"there is already a structure {there.name!r}")
    elif versions is None:
        raise UnconditionalEditError(
            f"there is already a structure {there.name!r}. To replace its register, send the ETag that you read it "
            "with as If-Match, or * to replace whatever is there"
        )
    elif not {"*", there.version} & set(versions):
        raise StaleEditError("someone has changed the register since you read it; read it again, and redo your edit")


def _enter(
    session: Session, structure: Structure, register: StoredRegister, document: dict[str, Any], version: str
) -> None:
    is_new = structure.number is None
    structure.register = document
    structure.version = version
    structure.description = register.description
    structure.members = len(register.members)
    structure.every_days = register.every_days
    structure.webhook = register.webhook
    structure.call_for_assessment("The structure was created" if is_new else "The register was edited")
    session.add(structure)
    session.flush()
    # A renamed member must not quietly lose its wire breaks.
    present = now()
    for row in standing_events(session, structure):
        try:
            register.check_event(EVENT.validate_python(row.event), present)
        except InputError as error:
            raise ConflictError(
                f"the event {row.id!r} does not fit this register ({error}); withdraw it first"
            ) from None
    session.execute(delete(UseRow).filter_by(structure=structure.number))
    session.add_all(uses_of(session, structure.number, register))

"""Every whole number gets 64 bits in PostgreSQL, as it always had in SQLite.

A busy service would use up 32-bit job numbers within months. Each table is rewritten once, under a lock.
"""

import sqlalchemy as sa
from alembic import op

from stayline_catalogue.database.records import Record

revision = "9"
down_revision = "8"


def upgrade() -> None:
    connection = op.get_bind()
    if connection.dialect.name != "postgresql":
        return
    schema = sa.inspect(connection)
    # The schema may also hold tables that are not Stayline's.
    for table in sorted(set(schema.get_table_names()) & set(Record.metadata.tables)):
        narrow = [column["name"] for column in schema.get_columns(table) if type(column["type"]) is sa.INTEGER]
        if narrow:
            op.execute(f'ALTER TABLE "{table}" ' + ", ".join(f'ALTER "{name}" TYPE bigint' for name in narrow))
        for name in narrow:
            if sequence := connection.scalar(sa.select(sa.func.pg_get_serial_sequence(table, name))):
                op.execute(f"ALTER SEQUENCE {sequence} AS bigint")

"""How a dataset's table was made from its original, so that a lost table can be made again."""

import sqlalchemy as sa
from alembic import op

revision = "8"
down_revision = "7"


def upgrade() -> None:
    op.add_column("datasets", sa.Column("recipe", sa.JSON))

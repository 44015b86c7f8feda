"""Each channel's remaining life, by which channels are ranked. The next review fills it in."""

import sqlalchemy as sa
from alembic import op

revision = "11"
down_revision = "10"


def upgrade() -> None:
    op.add_column("channels", sa.Column("remaining_years", sa.Double))
    op.add_column("channels", sa.Column("life_probability", sa.Double))
    # One that is carried over is reviewed after its recount.
    op.execute("UPDATE channels SET reviewed_revision = -1 WHERE samples > 0 AND NOT is_carried_over")

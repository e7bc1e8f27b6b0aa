"""Single jobs that a plan forces or forbids."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("plan_tubes", sa.Column("jobs", sa.JSON()))

"""The saved inputs of analyses that span several kinds of asset."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "saved_inputs",
        sa.Column("analysis", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("analysis", name="pk_saved_inputs"),
    )

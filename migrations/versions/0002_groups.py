"""Ordered groups of tubes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "tube_groups",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_tube_groups"),
        sa.UniqueConstraint("key", name="uq_tube_groups_key"),
    )
    op.create_table(
        "group_members",
        sa.Column("group_id", sa.Integer(), nullable=False),
        sa.Column("tube_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["group_id"], ["tube_groups.id"], name="fk_group_members_group_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["tube_id"], ["tubes.id"], name="fk_group_members_tube_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("group_id", "tube_id", name="pk_group_members"),
    )
    op.add_column("adopted_policies", sa.Column("next_visit", sa.Integer()))
    op.add_column("adopted_policies", sa.Column("next_renewal", sa.Integer()))

"""Accounts, and each run's office and printed form."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    with op.batch_alter_table("runs") as runs:
        runs.add_column(sa.Column("office_id", sa.Integer()))
        runs.create_foreign_key("fk_runs_office_id", "offices", ["office_id"], ["id"], ondelete="SET NULL")
    op.create_table(
        "run_pages",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("pages", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_run_pages_run_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("run_id", name="pk_run_pages"),
    )
    op.create_table(
        "users",
        sa.Column("id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("name", "key", "role", "password_hash")),
        sa.Column("one_office", sa.Boolean(), nullable=False),
        sa.Column("office_id", sa.Integer()),
        sa.ForeignKeyConstraint(["office_id"], ["offices.id"], name="fk_users_office_id", ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name="pk_users"),
        sa.UniqueConstraint("key", name="uq_users_key"),
    )
    op.create_table(
        "failed_sign_ins",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("time", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_failed_sign_ins"),
    )

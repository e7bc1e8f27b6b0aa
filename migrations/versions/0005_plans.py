"""Five-year plans and their versions."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def _part_of(table: str, column: str, parent: str) -> sa.Column[int]:
    key = sa.ForeignKey(f"{parent}.id", name=f"fk_{table}_{column}", ondelete="CASCADE")
    return sa.Column(column, sa.Integer(), key, nullable=False)


def upgrade() -> None:
    op.create_table(
        "plans",
        sa.Column("id", sa.Integer(), nullable=False),
        _part_of("plans", "kind_id", "kinds"),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_plans"),
        sa.UniqueConstraint("kind_id", "key", name="uq_plans_kind_id_key"),
    )
    op.create_table(
        "plan_tubes",
        _part_of("plan_tubes", "plan_id", "plans"),
        _part_of("plan_tubes", "tube_id", "tubes"),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("visits", sa.JSON(), nullable=False),
        sa.Column("renewal", sa.Integer()),
        sa.Column("renewal_begun", sa.Integer()),
        sa.PrimaryKeyConstraint("plan_id", "tube_id", name="pk_plan_tubes"),
    )
    op.create_table(
        "plan_versions",
        _part_of("plan_versions", "plan_id", "plans"),
        sa.Column("number", sa.Integer(), nullable=False),
        _part_of("plan_versions", "run_id", "runs"),
        sa.PrimaryKeyConstraint("plan_id", "number", name="pk_plan_versions"),
    )

"""The inventory, prices, models, adopted policies and runs."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "kinds",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_kinds"),
        sa.UniqueConstraint("key", name="uq_kinds_key"),
    )
    op.create_table(
        "offices",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_offices"),
        sa.UniqueConstraint("key", name="uq_offices_key"),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("time", sa.DateTime(), nullable=False),
        sa.Column("user_name", sa.Text(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.Column("seed", sa.Text(), nullable=True),
        sa.Column("result", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_runs"),
    )
    op.create_table(
        "grades",
        sa.Column("kind_id", sa.Integer(), nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["kind_id"], ["kinds.id"], name="fk_grades_kind_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("kind_id", "rank", name="pk_grades"),
    )
    op.create_table(
        "models",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("definition", sa.JSON(), nullable=False),
        sa.Column("evidence", sa.JSON(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_models_run_id", ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name="pk_models"),
        sa.UniqueConstraint("key", name="uq_models_key"),
    )
    op.create_table(
        "office_settings",
        sa.Column("kind_id", sa.Integer(), nullable=False),
        sa.Column("section", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["kind_id"], ["kinds.id"], name="fk_office_settings_kind_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("kind_id", "section", "name", name="pk_office_settings"),
    )
    op.create_table(
        "repair_methods",
        sa.Column("kind_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("grade", sa.Integer(), nullable=False),
        sa.Column("restores", sa.Integer(), nullable=False),
        sa.Column("cost", sa.Float(), nullable=False),
        sa.Column("repeat_limit", sa.Integer(), nullable=False),
        sa.Column("closure_hours", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["kind_id"], ["kinds.id"], name="fk_repair_methods_kind_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("kind_id", "position", name="pk_repair_methods"),
    )
    op.create_table(
        "routes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("office_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["office_id"], ["offices.id"], name="fk_routes_office_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_routes"),
        sa.UniqueConstraint("office_id", "key", name="uq_routes_office_id_key"),
    )
    op.create_table(
        "facilities",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("route_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("facility_type", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["route_id"], ["routes.id"], name="fk_facilities_route_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_facilities"),
        sa.UniqueConstraint("route_id", "key", name="uq_facilities_route_id_key"),
    )
    op.create_table(
        "tubes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("facility_id", sa.Integer(), nullable=False),
        sa.Column("direction", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("length_m", sa.Float(), nullable=True),
        sa.Column("daily_traffic", sa.Float(), nullable=True),
        sa.Column("heavy_share", sa.Float(), nullable=True),
        sa.Column("detour_extra_km", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["facility_id"], ["facilities.id"], name="fk_tubes_facility_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_tubes"),
        sa.UniqueConstraint("facility_id", "key", name="uq_tubes_facility_id_key"),
    )
    op.create_table(
        "adopted_policies",
        sa.Column("tube_id", sa.Integer(), nullable=False),
        sa.Column("kind_id", sa.Integer(), nullable=False),
        sa.Column("analysis", sa.Text(), nullable=False),
        sa.Column("policy", sa.JSON(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.Column("cost", sa.Float(), nullable=False),
        sa.Column("risk", sa.Float(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["kind_id"], ["kinds.id"], name="fk_adopted_policies_kind_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_adopted_policies_run_id", ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["tube_id"], ["tubes.id"], name="fk_adopted_policies_tube_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("tube_id", "kind_id", "analysis", name="pk_adopted_policies"),
    )
    op.create_table(
        "assets",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("tube_id", sa.Integer(), nullable=False),
        sa.Column("kind_id", sa.Integer(), nullable=False),
        sa.Column("lane", sa.Text(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("attributes", sa.Text(), nullable=False),
        sa.Column("kp", sa.Float(), nullable=True),
        sa.Column("installed", sa.Date(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["kind_id"], ["kinds.id"], name="fk_assets_kind_id"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_assets_run_id", ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["tube_id"], ["tubes.id"], name="fk_assets_tube_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_assets"),
        sa.UniqueConstraint("tube_id", "kind_id", "key", name="uq_assets_tube_id_kind_id_key"),
    )
    op.create_table(
        "tube_models",
        sa.Column("tube_id", sa.Integer(), nullable=False),
        sa.Column("kind_id", sa.Integer(), nullable=False),
        sa.Column("model_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["kind_id"], ["kinds.id"], name="fk_tube_models_kind_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["model_id"], ["models.id"], name="fk_tube_models_model_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["tube_id"], ["tubes.id"], name="fk_tube_models_tube_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("tube_id", "kind_id", name="pk_tube_models"),
    )
    op.create_table(
        "inspections",
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("grade", sa.Integer(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name="fk_inspections_asset_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_inspections_run_id", ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("asset_id", "date", name="pk_inspections"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "works",
        sa.Column("asset_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("work", sa.Text(), nullable=False),
        sa.Column("treats", sa.Integer(), nullable=True),
        sa.Column("restores", sa.Integer(), nullable=False),
        sa.Column("cost", sa.Float(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["asset_id"], ["assets.id"], name="fk_works_asset_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name="fk_works_run_id", ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("asset_id", "date", "work", name="pk_works"),
        sqlite_with_rowid=False,
    )

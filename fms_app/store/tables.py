"""The schema as the queries see it. Only the migrations create it, and a test holds the two equal.

A `key` is a name without case, width or spacing; `name` is as first written. An office, route, direction
or lane that the files do not give has the name "". Grades are ranks on the kind's scale, from 0 for the best.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Date,
    DateTime,
    Float,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

# SQLite can only alter constraints that have names.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _text(*names: str) -> list[Column[str]]:
    return [Column(name, Text, nullable=False) for name in names]


def _part_of(name: str, table: str, **options: Any) -> Column[int]:
    return Column(name, Integer, ForeignKey(f"{table}.id", ondelete="CASCADE"), nullable=False, **options)


def _from_run() -> Column[int]:
    """The import or analysis that made the row."""
    return Column("run_id", Integer, ForeignKey("runs.id", ondelete="SET NULL"))


runs = Table(
    "runs",
    metadata,
    _id(),
    Column("time", DateTime, nullable=False),  # UTC
    *_text("user_name", "action", "subject", "version", "fingerprint", "settings"),  # settings is TOML
    Column("seed", Text),  # seeds can exceed 64 bits
    Column("result", JSON, nullable=False),
    Column("office_id", Integer, ForeignKey("offices.id", ondelete="SET NULL")),  # if its user works for only one
)

# A run's printed form as it was, in compressed JSON.
run_pages = Table(
    "run_pages", metadata, _part_of("run_id", "runs", primary_key=True), Column("pages", LargeBinary, nullable=False)
)

users = Table(
    "users",
    metadata,
    _id(),
    *_text("name", "key", "role", "password_hash"),
    Column(
        "one_office", Boolean, nullable=False
    ),  # so that deleting its office does not give an account all the others
    Column("office_id", Integer, ForeignKey("offices.id", ondelete="SET NULL")),
    UniqueConstraint("key"),
)

failed_sign_ins = Table(
    "failed_sign_ins",
    metadata,
    Column("key", Text, primary_key=True),
    Column("attempts", Integer, nullable=False),
    Column("time", DateTime, nullable=False),
)

kinds = Table("kinds", metadata, _id(), *_text("name", "key"), UniqueConstraint("key"))

grades = Table(
    "grades",
    metadata,
    _part_of("kind_id", "kinds", primary_key=True),
    Column("rank", Integer, primary_key=True),
    *_text("name"),
)

offices = Table("offices", metadata, _id(), *_text("name", "key"), UniqueConstraint("key"))

routes = Table(
    "routes",
    metadata,
    _id(),
    _part_of("office_id", "offices"),
    *_text("name", "key"),
    UniqueConstraint("office_id", "key"),
)

facilities = Table(
    "facilities",
    metadata,
    _id(),
    _part_of("route_id", "routes"),
    *_text("name", "key", "facility_type"),
    UniqueConstraint("route_id", "key"),
)

tubes = Table(
    "tubes",
    metadata,
    _id(),
    _part_of("facility_id", "facilities"),
    *_text("direction", "key"),
    Column("length_m", Float),
    Column("daily_traffic", Float),
    Column("heavy_share", Float),
    Column("detour_extra_km", Float),
    UniqueConstraint("facility_id", "key"),
)

assets = Table(
    "assets",
    metadata,
    _id(),
    _part_of("tube_id", "tubes"),
    Column("kind_id", Integer, ForeignKey("kinds.id"), nullable=False),
    *_text("lane", "number", "key", "attributes"),  # attributes is a JSON object of texts
    Column("kp", Float),
    Column("installed", Date),
    _from_run(),
    UniqueConstraint("tube_id", "kind_id", "key"),
)

inspections = Table(
    "inspections",
    metadata,
    _part_of("asset_id", "assets", primary_key=True),
    Column("date", Date, primary_key=True),
    Column("grade", Integer, nullable=False),
    *_text("note"),
    _from_run(),
    sqlite_with_rowid=False,
)

# A work keeps the grades of its method, so that editing the methods does not rewrite the past.
works = Table(
    "works",
    metadata,
    _part_of("asset_id", "assets", primary_key=True),
    Column("date", Date, primary_key=True),
    Column("work", Text, primary_key=True),
    Column("treats", Integer),
    Column("restores", Integer, nullable=False),
    Column("cost", Float),
    *_text("note"),
    _from_run(),
    sqlite_with_rowid=False,
)

repair_methods = Table(
    "repair_methods",
    metadata,
    _part_of("kind_id", "kinds", primary_key=True),
    Column("position", Integer, primary_key=True),
    *_text("name"),
    Column("grade", Integer, nullable=False),
    Column("restores", Integer, nullable=False),
    Column("cost", Float, nullable=False),
    Column("repeat_limit", Integer, nullable=False),
    Column("closure_hours", JSON, nullable=False),
)

# Prices, traffic figures, the search and the present practice, under the keys of a settings file.
office_settings = Table(
    "office_settings",
    metadata,
    _part_of("kind_id", "kinds", primary_key=True),
    Column("section", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("value", JSON, nullable=False),
)

saved_inputs = Table("saved_inputs", metadata, Column("analysis", Text, primary_key=True), *_text("settings"))  # TOML

models = Table(
    "models",
    metadata,
    _id(),
    *_text("name", "key", "origin"),
    Column("definition", JSON, nullable=False),
    Column("evidence", JSON, nullable=False),  # for a fit: its covariance, selection and fingerprint
    _from_run(),
    UniqueConstraint("key"),
)

tube_models = Table(
    "tube_models",
    metadata,
    _part_of("tube_id", "tubes", primary_key=True),
    _part_of("kind_id", "kinds", primary_key=True),
    _part_of("model_id", "models"),
)

adopted_policies = Table(
    "adopted_policies",
    metadata,
    _part_of("tube_id", "tubes", primary_key=True),
    _part_of("kind_id", "kinds", primary_key=True),
    Column("analysis", Text, primary_key=True),
    Column("policy", JSON, nullable=False),
    Column("settings", Text, nullable=False),  # TOML: the model and prices that it was chosen on
    Column("cost", Float, nullable=False),
    Column("risk", Float, nullable=False),
    _from_run(),
    Column("next_visit", Integer),  # fiscal years; null where they follow from the records
    Column("next_renewal", Integer),
)

tube_groups = Table(
    "tube_groups",
    metadata,
    _id(),
    *_text("name", "key"),
    Column("position", Integer, nullable=False),
    UniqueConstraint("key"),
)

group_members = Table(
    "group_members",
    metadata,
    _part_of("group_id", "tube_groups", primary_key=True),
    _part_of("tube_id", "tubes", primary_key=True),
    Column("position", Integer, nullable=False),
)

# What an import changed besides adding rows, or what a deletion took, for as long as that has not been undone.
import_trails = Table(
    "import_trails", metadata, _part_of("run_id", "runs", primary_key=True), Column("trail", JSON, nullable=False)
)

import_profiles = Table(
    "import_profiles",
    metadata,
    _id(),
    *_text("name", "key", "profile"),  # profile is TOML
    Column("header", JSON, nullable=False),
    UniqueConstraint("key"),
)

plans = Table(
    "plans", metadata, _id(), _part_of("kind_id", "kinds"), *_text("name", "key"), UniqueConstraint("kind_id", "key")
)

# A plan's tubes in their order, with what the office has pinned. Years are fiscal.
plan_tubes = Table(
    "plan_tubes",
    metadata,
    _part_of("plan_id", "plans", primary_key=True),
    _part_of("tube_id", "tubes", primary_key=True),
    Column("position", Integer, nullable=False),
    Column("visits", JSON, nullable=False),
    Column("renewal", Integer),
    Column("renewal_begun", Integer),  # of a block renewal that is not finished
    Column("jobs", JSON),  # those forced or forbidden, each [year, lane, number, work]
)

# A version's figures are the result of its run.
plan_versions = Table(
    "plan_versions",
    metadata,
    _part_of("plan_id", "plans", primary_key=True),
    Column("number", Integer, primary_key=True),
    _part_of("run_id", "runs"),
)

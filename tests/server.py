"""The PostgreSQL server that FMS_TEST_SERVER names. Without it, tests use files."""

import os

import psycopg
import pytest
from sqlalchemy import make_url

ADDRESS = os.environ.get("FMS_TEST_SERVER")
needed = pytest.mark.skipif(not ADDRESS, reason="FMS_TEST_SERVER names no PostgreSQL server")


def create(name, template=None):
    """The URL of a new database, which replaces any from an earlier run."""
    url = make_url(ADDRESS)
    with psycopg.connect(url.set(drivername="postgresql").render_as_string(False), autocommit=True) as connection:
        connection.execute(f"DROP DATABASE IF EXISTS fms_test_{name} WITH (FORCE)")
        connection.execute(f"CREATE DATABASE fms_test_{name}" + (f" TEMPLATE fms_test_{template}" if template else ""))
    return url.set(database=f"fms_test_{name}").render_as_string(False)

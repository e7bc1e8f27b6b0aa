"""Everything in a database, to tell whether it has changed."""

from sqlalchemy import select

from fms_app.store.engines.transactions import reading
from fms_app.store.tables import metadata


def contents(database, *left_out):
    with reading(database.backend) as connection:
        return {
            name: sorted(map(repr, connection.execute(select(table))))
            for name, table in metadata.tables.items()
            if name not in left_out
        }

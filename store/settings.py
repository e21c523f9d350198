"""The values of a library's settings. `epimine.settings` declares what they mean."""

import json
from typing import Any

from sqlalchemy import Connection, insert, select

from store import tables


def load_settings(connection: Connection) -> dict[str, Any]:
    return {name: json.loads(value) for name, value in connection.execute(select(tables.settings))}


def save_setting(connection: Connection, name: str, value: object) -> None:
    connection.execute(
        insert(tables.settings).prefix_with("OR REPLACE"), {"name": name, "value": json.dumps(value)}
    )

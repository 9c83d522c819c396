"""Alembic's entry point. `flexgait_server.store.migrations` gives it the connection and the tables."""

from typing import Literal

from alembic import context

from flexgait_server.store.base import AnyText, UtcTime

_PLAIN_TYPES: dict[type, str] = {UtcTime: "sa.DateTime(timezone=True)", AnyText: "sa.Text()"}


def render_item(kind: str, item: object, _: object) -> str | Literal[False]:
    """Keep migrations free of imports from the application, which goes on changing."""
    return _PLAIN_TYPES[type(item)] if kind == "type" and type(item) in _PLAIN_TYPES else False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=context.config.attributes["metadata"],
    render_as_batch=True,
    render_item=render_item,
)
with context.begin_transaction():
    context.run_migrations()

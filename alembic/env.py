"""Alembic's entry point. `flexgait_server.store.migrations` gives it the connection and the tables."""

from typing import Literal

from alembic import context

from flexgait_server.store.base import UtcTime


def render_item(kind: str, item: object, _: object) -> str | Literal[False]:
    """Keep migrations free of imports from the application, which goes on changing."""
    return "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, UtcTime) else False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=context.config.attributes["metadata"],
    render_as_batch=True,
    render_item=render_item,
)
with context.begin_transaction():
    context.run_migrations()

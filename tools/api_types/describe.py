"""Prints the server's OpenAPI description, from which `make lint` generates the pages' types."""

import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flexgait_server.app import create_app
from flexgait_server.kit.settings import Settings
from flexgait_server.store.database import Store


def _schemas_in(part: object) -> list[str]:
    return re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(part))


def with_whole_replies(document: dict[str, Any]) -> dict[str, Any]:
    """The description calls a field optional if it has a default, but the pages' replies hold them all."""
    schemas = document["components"]["schemas"]
    replies = _schemas_in(
        [each["responses"] for path in document["paths"].values() for each in path.values()]
    )
    for name in replies:
        schemas[name]["required"] = list(schemas[name].get("properties", ()))
        replies.extend(set(_schemas_in(schemas[name])) - set(replies))
    return document


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        store = Store(settings := Settings(Path(folder)))
        app = create_app(settings, store)
        store.close()
    print(json.dumps(with_whole_replies(app.openapi())))

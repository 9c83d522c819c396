"""Every operation of the server's OpenAPI description, with the roles that its route lets in."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fastapi.dependencies.models import Dependant
from fastapi.routing import iter_route_contexts

from benchmarks.tables import markdown
from flexgait_server.app import create_app
from flexgait_server.kit.settings import Settings
from flexgait_server.store.database import Store

_INTRODUCTION = """
# Routes

These are the operations of the server's HTTP API. [The API](../engineer/api.md) explains signing in, errors
and retries, and [the stream](../engineer/stream.md) and the
[robots' protocol](../engineer/robot-protocol.md) have their own pages. A running server shows the type and
the bounds of every field, in requests and in replies, at `/api/docs`.

**Who** gives the roles that are let in: "any user" must be signed in, and "anyone" need not be. The last
column says where a route asks for more, such as being a note's author. **Takes** gives the query's parameters
and the body's fields, with the required ones in bold.
"""
Json = dict[str, Any]


def _roles(dependant: Dependant) -> list[set[str]]:
    """Those of each gate that a request must pass."""
    own = [set(roles)] if (roles := getattr(dependant.call, "roles", ())) else []
    return own + [roles for inner in dependant.dependencies for roles in _roles(inner)]


def _who(dependant: Dependant) -> str:
    roles = sorted(set.intersection(*gates)) if (gates := _roles(dependant)) else ["anyone"]
    return ", ".join(roles).replace("admin, engineer, physiotherapist", "any user")


def _field(name: str, required: bool) -> str:
    return f"**`{name}`**" if required else f"`{name}`"


def _fields(schema: Json, schemas: Json) -> str:
    if "$ref" in schema:
        return _fields(schemas[schema["$ref"].rpartition("/")[2]], schemas)
    if choices := schema.get("oneOf") or schema.get("anyOf"):
        return "; or ".join(filter(None, (_fields(choice, schemas) for choice in choices)))
    return ", ".join(
        _field(f"{name}={field['const']}" if "const" in field else name, name in schema.get("required", ()))
        for name, field in schema.get("properties", {}).items()
    )


def _takes(operation: Json, schemas: Json) -> Iterator[str]:
    if query := [each for each in operation.get("parameters", ()) if each["in"] == "query"]:
        yield "Query: " + ", ".join(_field(each["name"], each["required"]) for each in query)
    for kind, body in operation.get("requestBody", {}).get("content", {}).items():
        yield f"{'JSON' if kind == 'application/json' else 'Form'}: {_fields(body['schema'], schemas)}"


def blocks() -> Iterator[str]:
    with TemporaryDirectory() as folder:
        store = Store(settings := Settings(Path(folder)))
        app = create_app(settings, store)
        store.close()
    routes = {
        (m, route.path_format): route
        for route in iter_route_contexts(app.routes)
        for m in route.methods or ()
    }
    document, rows = app.openapi(), defaultdict(list)
    for path, methods in sorted(document["paths"].items()):
        for method, operation in sorted(methods.items()):
            who = _who(routes[method.upper(), path].dependant)
            takes = ". ".join(_takes(operation, document["components"]["schemas"]))
            what = [f"*{operation['summary'].capitalize()}.*", *operation.get("description", "").split()]
            rows[operation["tags"][0]].append([f"`{method.upper()} {path}`", who, takes, " ".join(what)])
    yield _INTRODUCTION
    for tag in sorted(rows):
        yield f"## {tag.capitalize()}"
        yield markdown(["route", "who", "takes", "what it does"], rows[tag])

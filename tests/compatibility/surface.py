"""The public surface as lines of text. Run this module to add what is new to the snapshot.

A line that disappears is a break. So each callable, command and route has one line for what it requires,
which changes if a caller must give more, and a line for each thing that it takes or gives.
"""

import dataclasses
import importlib
import inspect
import tempfile
from pathlib import Path

import typer

import flexgait
from flexgait.estimation.sensors import sensor_columns
from flexgait.simulation import Simulation
from flexgait.tuning import SCHEMA
from flexgait_server.cli import build
from tests.support.server import running_server

SNAPSHOT = Path(__file__).with_name("surface.txt")
WHOLLY_PUBLIC = ("flexgait.errors", "flexgait.table")


def signature(name, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    required = [
        each.name for each in parameters if each.default is each.empty and "VAR" not in each.kind.name
    ]
    yield f"{name} requires ({', '.join(required)})"
    for place, each in enumerate(parameters):
        if each.name not in required:
            yield f"{name} takes {each.name}" + ("" if each.kind is each.KEYWORD_ONLY else f" at {place}")


def members(name, kind):
    yield name
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind))
    if not issubclass(kind, Exception):
        yield from signature(name, kind)
    ours = [each for each in kind.__mro__ if each.__module__.startswith("flexgait")]
    for member, value in (item for each in ours for item in vars(each).items()):
        if not member.startswith("_"):
            is_method = inspect.isfunction(value) or isinstance(value, classmethod)
            yield from (
                signature(f"{name}.{member}", getattr(kind, member)) if is_method else [f"{name}.{member}"]
            )


def library():
    root = Path(flexgait.__file__).parent
    for path in sorted(root.rglob("*.py")):
        title = ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
        if title in WHOLLY_PUBLIC or "__all__" in path.read_text():
            module = importlib.import_module(title)
            own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == title]
            for name in getattr(module, "__all__", [name for name in own if not name.startswith("_")]):
                value, full = getattr(module, name), f"{title}.{name}"
                if inspect.isclass(value):
                    yield from members(full, value)
                else:
                    yield from signature(full, value) if inspect.isfunction(value) else [full]


def commands(name, command):
    yield f"{name} requires ({', '.join(each.opts[0] for each in command.params if each.required)})"
    yield from (f"{name} takes {option}" for each in command.params for option in each.opts)
    for word, each in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}", each)


def fields(schema, document):
    """The properties of a JSON schema, or of its items, and which of them are required."""
    while "$ref" in schema or "items" in schema:
        schema = schema.get("items") or document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    return sorted(schema.get("properties", ())), sorted(schema.get("required", ()))


def routes(document):
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            name, parameters = f"{method.upper()} {path}", route.get("parameters", ())
            taken = [each["name"] for each in parameters if each["in"] != "path"]
            required = [each["name"] for each in parameters if each["in"] != "path" and each["required"]]
            for content in route.get("requestBody", {}).get("content", {}).values():
                names, needed = fields(content.get("schema", {}), document)
                taken, required = taken + names, required + needed
            yield f"{name} requires ({', '.join(required)})"
            yield from (f"{name} takes {each}" for each in taken if each not in required)
            for status, reply in route["responses"].items():
                for content in reply.get("content", {}).values() if status.startswith("2") else ():
                    yield from (
                        f"{name} gives {each}" for each in fields(content.get("schema", {}), document)[0]
                    )


def surface():
    with tempfile.TemporaryDirectory() as folder, running_server(Path(folder) / "data") as server:
        document = server.app.openapi()
    simulation = Simulation(steps=0)
    columns = {*simulation.columns} - {*sensor_columns(simulation.robot)}
    return {
        *library(),
        *commands("flexgait", typer.main.get_command(build())),
        *routes(document),
        *(f"key {key}" for key in SCHEMA),
        *(f"column {name}" for name in columns),
    }


def recorded():
    return set(SNAPSHOT.read_text().splitlines()) if SNAPSHOT.exists() else set()


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted(surface() | recorded())))

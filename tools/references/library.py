"""Every public name of the library. Griffe reads the source, so nothing is imported or compiled."""

from collections.abc import Iterator
from typing import cast

import griffe

_INTRODUCTION = """
# Library

These are the public names of the Python package `flexgait`. Import each from the module that it is listed
under: all other paths may change. An entry gives the start of the docstring, and `help(name)` gives the rest,
with each argument's type and unit. Values are in SI units.
"""
_WHOLLY_PUBLIC = ("flexgait.errors", "flexgait.table")  # what the others raise, take and return
_STARS = {griffe.ParameterKind.var_positional: "*", griffe.ParameterKind.var_keyword: "**"}


def _public_modules(module: griffe.Module) -> Iterator[griffe.Module]:
    if module.exports or module.path in _WHOLLY_PUBLIC:
        yield module
    for _, member in sorted(module.members.items()):
        if isinstance(member, griffe.Module):
            yield from _public_modules(member)


def _summary(item: griffe.Object | griffe.Alias) -> str:
    return " ".join(item.docstring.value.partition("\n\n")[0].split()) if item.docstring else ""


def _parameter(each: griffe.Parameter, module: griffe.Module) -> str:
    if each.kind in _STARS:
        return _STARS[each.kind] + each.name
    if each.default is None:
        return each.name
    is_constant = isinstance(each.default, griffe.ExprName)
    return f"{each.name}={module[str(each.default)].value if is_constant else each.default}"


def _signature(function: griffe.Function) -> str:
    given = [each for each in function.parameters if each.name not in ("self", "cls")]
    words = [_parameter(each, function.module) for each in given]
    if keywords := sum(each.kind is griffe.ParameterKind.keyword_only for each in given):
        words.insert(-keywords, "*")
    return f"({', '.join(words)}) -> {function.returns}".removesuffix(" -> None")


def _entry(name: str, item: griffe.Object | griffe.Alias) -> str:
    call = item.all_members.get("__init__") if item.is_class else item
    signature = _signature(cast(griffe.Function, call)) if call is not None and call.is_function else ""
    return f"`{name}{signature}`: {_summary(item)}".removesuffix(": ")


def _members(kind: griffe.Class) -> Iterator[str]:
    members = {name: item for name, item in kind.all_members.items() if not name.startswith("_")}
    bare = [name for name, item in members.items() if item.is_attribute and not item.docstring]
    if unseen := [name for name in bare if name not in kind.parameters and name != "model_config"]:
        yield "Attributes: " + ", ".join(f"`{name}`" for name in unseen)
    yield from (_entry(f".{name}", item) for name, item in members.items() if name not in bare)


def _names(module: griffe.Module) -> Iterator[str]:
    own = [name for name, item in module.members.items() if item.is_public and not item.is_alias]
    for name in sorted(map(str, module.exports or own)):
        item = module[name][name] if module[name].is_module else module[name]  # a function hides its module
        yield f"- {_entry(name, item)}"
        if item.is_class:
            yield from (f"  - {line}" for line in _members(item))


def blocks() -> Iterator[str]:
    modules = list(_public_modules(cast(griffe.Module, griffe.load("flexgait", allow_inspection=False))))
    yield _INTRODUCTION
    yield "\n".join(f"- [`{m.path}`](#{m.path.replace('.', '')}): {_summary(m)}" for m in modules)
    for module in modules:
        yield f"## {module.path}"
        yield "\n".join(_names(module))

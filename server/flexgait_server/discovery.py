"""Find the modules of a package, so that adding a file adds a route or a table."""

import importlib
import pkgutil
from types import ModuleType


def modules_of(package: str) -> list[ModuleType]:
    """Import the package's modules in alphabetical order, but for those named with a leading underscore."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    names = sorted(module.name for module in found if not module.name.startswith("_"))
    return [importlib.import_module(f"{package}.{name}") for name in names]

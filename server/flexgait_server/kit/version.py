"""The installed version."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("flexgait")
    except metadata.PackageNotFoundError:  # run from a checkout
        return "0+unknown"

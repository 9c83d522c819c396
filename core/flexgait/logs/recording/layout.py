"""The files of a recording's folder, and the header that describes its columns."""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base.files import cause, replacing

FORMAT_VERSION = 1

HEADER = "recording.json"
# While the stream exists it is the recording, whatever else lies in the folder.
STREAM = "stream.arrows"
SAMPLES = "samples.parquet"
# The indexes only make reading fast: without them a reader works them out from the samples.
STREAM_INDEX = "stream.index"
SAMPLES_INDEX = "samples.index"


@dataclass(frozen=True)
class Header:
    """What a recording holds besides its samples.

    Attributes:
        exact: the columns stored as float64, besides `time`. The others are float32.
        damage: what recovery could not bring back, in sentences.
    """

    names: tuple[str, ...]
    labels: dict[str, tuple[str, ...]]
    exact: tuple[str, ...]
    metadata: dict[str, Any]
    damage: tuple[str, ...] = ()

    @cached_property
    def schema(self) -> pa.Schema:
        wide = {"time", *self.exact}
        return pa.schema([(name, pa.float64() if name in wide else pa.float32()) for name in self.names])

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=1)

    def save(self, folder: Path) -> None:
        with replacing(folder / HEADER) as draft:
            draft.write_text(self.to_json(), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self:
        try:
            stored = json.loads((folder / HEADER).read_bytes())
            version = int(stored["format_version"])
            if version <= FORMAT_VERSION:
                labels = {name: tuple(words) for name, words in stored["labels"].items()}
                names, exact, damage = (tuple(stored[key]) for key in ("names", "exact", "damage"))
                return cls(names, labels, exact, stored["metadata"], damage)
        except (FileNotFoundError, NotADirectoryError):
            raise LogError(f"{folder.name} holds no recording: it has no {HEADER}.") from None
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise LogError(f"{HEADER} of {folder.name} cannot be read: {cause(error)}.") from error
        raise LogError(
            f"The recording {folder.name} has format {version}, and this Flexgait reads up to format "
            f"{FORMAT_VERSION}. Upgrade Flexgait to open it."
        )

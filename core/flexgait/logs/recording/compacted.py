"""The finished form of a recording: a Parquet file, made from the stream and checked against it."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flexgait.errors import LogError
from flexgait.logs.base.arrow import to_matrix
from flexgait.logs.base.files import DRAFT_PATTERN, cause, replacing, sync
from flexgait.logs.base.parquet_pages import read_group
from flexgait.logs.base.wording import listed
from flexgait.logs.recording import index, stream
from flexgait.logs.recording.index import Blocks
from flexgait.logs.recording.layout import SAMPLES, SAMPLES_INDEX, STREAM, STREAM_INDEX, Header
from flexgait.table import Floats

_GROUP_S = 10.0
_FEWEST_GROUP_ROWS = 4096
_MOST_GROUP_ROWS = 32768


def compact(folder: Path) -> None:
    """Replace the stream by Parquet. Stopped at any point, it can be run again and loses nothing."""
    header = Header.load(folder)
    try:
        for draft in folder.glob(DRAFT_PATTERN):
            draft.unlink()
        with replacing(folder / SAMPLES_INDEX) as index_draft, replacing(folder / SAMPLES) as samples_draft:
            damage: list[str] = []
            checksums = _write(_groups(folder, header, damage), header, samples_draft, index_draft)
            _verify(samples_draft, checksums)
        if damage:
            replace(header, damage=tuple(dict.fromkeys([*header.damage, *damage]))).save(folder)
        (folder / STREAM).unlink()
        (folder / STREAM_INDEX).unlink(missing_ok=True)
        sync(folder)
    except (OSError, pa.ArrowException) as error:
        raise LogError(
            f"The recording could not be compacted: {cause(error)}. Its samples are kept and can be read."
        ) from error


def _groups(folder: Path, header: Header, damage: list[str]) -> Iterator[list[stream.CheckedBatch]]:
    """The stream's whole batches, a row group's worth at a time. What is not whole goes in `damage`."""
    time_column = header.names.index("time")
    group: list[stream.CheckedBatch] = []
    rows, whole = 0, [index.no_blocks(1)]
    with (folder / STREAM).open("rb") as file:
        for batch in stream.scan(file, header):
            time = batch.values[:, time_column]
            whole.append(index.summarize(time[:, None], 0, batch.offset, batch.content))
            group.append(batch)
            rows += len(time)
            span = time[-1] - group[0].values[0, time_column] + index.BLOCK_S / 2
            if rows >= _MOST_GROUP_ROWS or (span >= _GROUP_S and rows >= _FEWEST_GROUP_ROWS):
                yield group
                group, rows = [], 0
    listed = index.load(folder / STREAM_INDEX, len(header.names))
    damage += stream.losses(header, np.concatenate(whole), listed, (folder / STREAM).stat().st_size)
    if group:
        yield group


def _write(
    groups: Iterator[list[stream.CheckedBatch]], header: Header, samples: Path, index_path: Path
) -> list[int]:
    time_column = header.names.index("time")
    schema = header.schema.with_metadata({"flexgait.recording": header.to_json()})
    checksums, records = [], 0
    with (
        index_path.open("wb") as index_file,
        pq.ParquetWriter(
            samples,
            schema,
            compression="zstd",
            use_dictionary=False,
            use_byte_stream_split=True,
            write_statistics=["time"],
            write_page_checksum=True,
        ) as writer,
    ):
        for number, group in enumerate(groups):
            table = pa.Table.from_batches([batch.arrow for batch in group]).combine_chunks()
            writer.write_table(table, row_group_size=table.num_rows)
            checksums.append(stream.checksum(to_matrix(table)))
            for batch in group:
                index_file.write(index.encode(index.summarize(batch.values, time_column, number)))
            records += len(group)
    index.seal(index_path, records, samples)
    return checksums


def _verify(samples: Path, checksums: list[int]) -> None:
    sync(samples)
    with pq.ParquetFile(samples, page_checksum_verification=True) as file:
        for group, expected in enumerate(checksums):
            if stream.checksum(to_matrix(file.read_row_group(group, use_threads=False))) != expected:
                raise OSError("the copy differs from the stream")


@lru_cache(maxsize=4)
def _parsed_footer(path: Path, _identity: tuple[int, int, int]) -> pq.FileMetaData:
    """An hour's footer takes longer to parse than a zoom takes to read, so the latest are kept."""
    return pq.read_metadata(path)


def _read_group(file: pq.ParquetFile, group: int, names: Sequence[str]) -> tuple[pa.Table, list[str]]:
    if file.metadata.row_group(group).num_rows > 2 * _MOST_GROUP_ROWS:
        raise LogError(f"{SAMPLES} has a row group beyond the limit of {2 * _MOST_GROUP_ROWS:,} rows.")
    return read_group(file, group, names)


class ParquetStore:
    """Reads a compacted recording. A damaged page costs one column of one row group.

    With a sealed index, the Parquet file is not opened until samples are read.
    """

    def __init__(self, folder: Path, header: Header, damage: dict[str, None]) -> None:
        self._path, self._header, self._damage = folder / SAMPLES, header, damage
        self._parsed: pq.FileMetaData | None = None
        self._parsing = threading.Lock()  # a page's requests come together, and need only one parse
        self.blocks = index.load(folder / SAMPLES_INDEX, len(header.names))
        is_sealed = index.is_sealed(folder / SAMPLES_INDEX, len(self.blocks), self._path)
        if not is_sealed and self.blocks["rows"].sum() != self._footer().num_rows:
            self.blocks = np.concatenate([self.blocks[:0], *self._reindex()])

    def is_current(self) -> bool:
        return not self._path.with_name(STREAM).exists()

    def refresh(self) -> None:
        """A compacted recording does not change."""

    def _footer(self) -> pq.FileMetaData:
        try:
            with self._parsing:
                if self._parsed is None:
                    status = self._path.stat()
                    identity = (status.st_ino, status.st_size, status.st_mtime_ns)
                    self._parsed = _parsed_footer(self._path, identity)
                return self._parsed
        except (OSError, ValueError, pa.ArrowException) as error:
            folder = self._path.parent
            raise LogError(f"The samples of {folder.name} cannot be read: {cause(error)}.") from error

    def _open(self) -> pq.ParquetFile:
        return pq.ParquetFile(self._path, metadata=self._footer(), page_checksum_verification=True)

    def _reindex(self) -> Iterator[Blocks]:
        time_column = self._header.names.index("time")
        with self._open() as file:
            for group in range(file.num_row_groups):
                table, lost = _read_group(file, group, self._header.names)
                if "time" in lost:
                    self._damage[f"Row group {group} is damaged and left out."] = None
                    continue
                for values in index.split_in_blocks(to_matrix(table), time_column):
                    yield index.summarize(values, time_column, group)

    def read(self, blocks: Blocks, names: Sequence[str]) -> Iterator[Floats]:
        """These columns of the row groups that hold these blocks."""
        if not len(blocks):
            return
        with self._open() as file:
            for group in np.unique(blocks["place"]).tolist():
                table, lost = _read_group(file, group, names)
                if lost:
                    own = self.blocks["place"] == group
                    span = f"{self.blocks['start'][own].min():.3f} s to {self.blocks['end'][own].max():.3f} s"
                    what = "every column" if "time" in lost else listed(lost)
                    self._damage[f"The samples of {what} from {span} are damaged."] = None
                if "time" not in lost:
                    yield to_matrix(table)

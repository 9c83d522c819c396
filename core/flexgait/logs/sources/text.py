"""CSV, TSV and their kin, as people save them."""

import io
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from flexgait.errors import LogError
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import MOST_FILLED_CELLS, MOST_LINE_CHARACTERS, PREVIEW_ROWS, BeyondLimit
from flexgait.logs.rules import TextRule
from flexgait.logs.sources import dialect, numbers
from flexgait.logs.sources.base import TABLE, Piece, Source, numbered
from flexgait.logs.sources.dialect import Row
from flexgait.text_files import PADDING, NotText, encoding_of

_NO_LOG = "It is not a text table, Parquet, MCAP, a ROS bag or a Jiminy log."
_POWER_CUT = bytes(4)  # it leaves zeros in a file, which are no part of the text
_BLOCK_CHARACTERS = 4 << 20
_MOST_FILLED_AT_ONCE = 8_000_000
_TYPED_ROWS = 40
_ROWS_TO_JUDGE_A_CUT = 20
# The rate of the samples, and not that of a heart, a serial line or a filter.
_STATED_RATE = re.compile(
    r"(?:(?:update|sampl(?:e|ing)|output|data|frame|acquisition|recording|log(?:ging)?|imu|sensor)[ _]?"
    r"|(?<![^\W_])(?<![^\W_][ _-]))(?:rate|frequency)[\W_]{0,4}(k?hz)?\W{0,6}"
    r"(\d+(?:[.,]\d+)?)\W{0,3}(k?hz)?",
    re.I,
)
_LONG_INTEGER = re.compile(r"\s*\d{16,19}\s*")  # nanoseconds, which float64 would round
_WAY_OUT = "Mend it, or set `skip_bad_lines = true` under [text] in a mapping."


def _is_total(cells: Sequence[str]) -> bool:
    return cells[0].strip().lower().rstrip(":") in ("total", "totals", "sum", "mean", "average")


class TextSource(Source):
    """Arrow parses the tidy blocks of a file; a block that it refuses is read cell by cell.

    Attributes:
        doubtful_number: a cell such as `1,500`, if the first rows do not tell the decimal mark.
    """

    format = "text table"
    place_word = "line"

    def __init__(self, path: Path, rule: TextRule) -> None:
        super().__init__()
        self._path, self._skip_bad_lines = path, bool(rule.skip_bad_lines)
        with path.open("rb") as file:
            try:
                self._encoding = rule.encoding or encoding_of(file.read(1 << 18).replace(_POWER_CUT, b""))
            except NotText:
                raise LogError(_NO_LOG) from None
            file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
            if not file.read().rstrip(PADDING.encode()).endswith((b"\n", b"\r")):
                self.notes.append(
                    "The last line has no end: if the file was cut, its last number may be too."
                )
        with self._open() as file:
            head = self._next_block(file).removeprefix("\ufeff")
        lines = list(islice(io.StringIO(head.rstrip(PADDING)), PREVIEW_ROWS))
        if not head.strip():
            raise LogError("The file is empty.")
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", "".join(lines)[:2000])) > 2:
            raise LogError(_NO_LOG)
        self._layout = layout = dialect.layout_of(lines)
        rows = dialect.rows_of(lines[layout.skipped_lines :], layout.separator, layout.skipped_lines)
        self._first_rows = [row for row in rows if self._is_sample(row[1])]
        if not self._first_rows:
            raise LogError("It holds no rows of numbers.")
        self._check_filling(self._first_rows)
        self._positions = {
            name or f"column {position + 1}": position
            for position, name in enumerate(layout.names)
            if name or any(self._first_cells(position))
        }
        self.names = tuple(self._positions)
        self._types = {name: self._type_of(name, position) for name, position in self._positions.items()}
        self._find_decimal_marks(rule.decimal)
        # A row may lack its last cells if several do. Between blanks, any cell could be the missing one.
        widths = Counter(len(cells) for _, cells in self._first_rows if layout.separator != dialect.BLANKS)
        self._narrowest = min([len(layout.names), *(width for width, count in widths.items() if count > 2)])
        self._read_title()

    def _open(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(self._path.open("rb"), self._encoding, errors="replace")

    def _check_filling(self, rows: list[Row]) -> None:
        """Short rows are filled up to the header's width, which must not make much of little."""
        width = len(self._layout.names)
        most = min(MOST_FILLED_CELLS * max(len(rows), PREVIEW_ROWS), _MOST_FILLED_AT_ONCE)
        if sum(width - len(cells) for _, cells in rows) > most:
            raise BeyondLimit(
                f"Its rows from line {rows[0][0]} on are far shorter than the header's {width} cells: "
                f"together they lack over {most:,}, which is the limit."
            )

    def _first_cells(self, position: int) -> Iterator[str]:
        cells = (row[position] for _, row in self._first_rows if position < len(row))
        return islice((cell for cell in cells if not numbers.is_absent(cell)), _TYPED_ROWS)

    def _type_of(self, name: str, position: int) -> pa.DataType:
        cells = list(self._first_cells(position))
        if not cells:
            return pa.string() if name == "stance" else pa.float64()
        if all(_LONG_INTEGER.fullmatch(cell) for cell in cells):
            return pa.int64()
        return pa.float64() if 2 * sum(map(numbers.is_number, cells)) >= len(cells) else pa.string()

    def _find_decimal_marks(self, given: str | None) -> None:
        numeric = {name: at for name, at in self._positions.items() if self._types[name] != pa.string()}
        own = {name: given or numbers.decimal_mark(self._first_cells(at)) for name, at in numeric.items()}
        votes = Counter(mark for mark in own.values() if mark)
        self._decimal = votes.most_common(1)[0][0] if votes else "."
        self._decimals = {name: mark or self._decimal for name, mark in own.items()}
        suspect = ",." if self._layout.separator == ";" else ","
        cells = (cell for at in numeric.values() for cell in self._first_cells(at))
        self.doubtful_number = None if votes else next((cell for cell in cells if {*cell} & {*suspect}), None)

    def _read_title(self) -> None:
        layout = self._layout
        self.title = layout.title
        if stated := _STATED_RATE.search(layout.title):
            scale = 1000 if (stated[1] or stated[3] or "").lower() == "khz" else 1
            number = stated[2].replace(",", "" if re.fullmatch(r"\d,000", stated[2]) else ".")
            self.rate_hz = scale * float(number) or None
        mark = "point" if self._decimal == "." else "comma"
        self.format = f"text ({dialect.SEPARATORS[layout.separator]}, decimal {mark}, {self._encoding})"

    @cached_property
    def preview(self) -> dict[str, pa.Table]:
        width = len(self._layout.names)
        rows = [(line, cells + [""] * (width - len(cells))) for line, cells in self._first_rows]
        return {TABLE: self._convert(rows, self.names, Findings(), vital=()).columns}

    @staticmethod
    def _next_block(file: io.TextIOWrapper) -> str:
        """Whole lines, and whole quoted cells, up to the block size and a little."""
        block = file.read(_BLOCK_CHARACTERS)
        rest = file.readline(MOST_LINE_CHARACTERS)
        open_quote = '"' in block and (block.count('"') + rest.count('"')) % 2
        while open_quote and len(rest) < 1 << 16 and (line := file.readline(MOST_LINE_CHARACTERS)):
            rest += line
            open_quote = not line.count('"') % 2
        if len(rest.rstrip("\0")) >= MOST_LINE_CHARACTERS:
            raise BeyondLimit(
                f"It has a line of over {MOST_LINE_CHARACTERS:,} characters, which is the limit."
            )
        return block + rest

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        size, lines_before, samples = self._path.stat().st_size, self._layout.skipped_lines, 0
        with self._open() as file:
            for _ in range(lines_before):
                file.readline()
            while block := self._next_block(file):
                self.progress = min(os.lseek(file.fileno(), 0, os.SEEK_CUR) / size, 1.0)
                if not block.endswith("\n"):
                    block = self._without_a_cut_line(block, lines_before, findings)
                lines = block.count("\n")
                if (tidy := self._parse_tidy(block, lines, names)) is not None:
                    piece = numbered(tidy, lines_before)
                    sample_lines = piece.places.tolist()
                else:
                    rows, sample_lines = self._sample_rows(block, lines_before, findings)
                    piece = self._convert(rows, names, findings, vital)
                if len(piece.places):
                    yield piece._replace(ordinals=samples + 1 + np.searchsorted(sample_lines, piece.places))
                samples += len(sample_lines)
                lines_before += lines

    def _without_a_cut_line(self, block: str, lines_before: int, findings: Findings) -> str:
        """A file's last line may lack its line end. It stays unless it shows signs of a cut."""
        whole, end, last = block.rpartition("\n")
        separator, bare = self._layout.separator, last.rstrip(PADDING)
        if not last.strip(" \t\x1a"):
            return whole + end
        rows = [cells for _, cells in dialect.rows_of([bare], separator)]
        if rows and len(rows[0]) >= self._narrowest and "\0" not in last and not bare.count('"') % 2:
            column = len(rows[0]) - 1
            before = [row[column] for _, row in self._first_rows[:-1] if column < len(row)]
            shortest = min(map(len, before)) if len(before) >= _ROWS_TO_JUDGE_A_CUT else 0
            is_numeric = 2 * sum(map(numbers.is_number, before[:_TYPED_ROWS])) > len(before[:_TYPED_ROWS])
            cell = rows[0][-1]
            if not is_numeric or (len(cell) >= shortest and (numbers.is_number(cell) or not cell)):
                return f"{whole}{end}{bare}\n"
        findings.add("truncated", f"line {lines_before + block.count(chr(10)) + 1}")
        return whole + end

    def _parse_tidy(self, block: str, lines: int, names: Sequence[str]) -> pa.Table | None:
        if any(self._decimals.get(name, self._decimal) != self._decimal for name in names):
            return None
        last = dialect.rows_of([block[block.rfind("\n", 0, -1) + 1 :]], self._layout.separator)
        if any(_is_total(cells) for _, cells in last):
            return None
        keys = [str(self._positions[name]) for name in names]
        content = block.encode()
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(content),
                pyarrow.csv.ReadOptions(
                    column_names=[str(position) for position in range(len(self._layout.names))],
                    use_threads=False,
                    block_size=len(content) + 1,
                ),
                pyarrow.csv.ParseOptions(delimiter=self._layout.separator[0]),
                pyarrow.csv.ConvertOptions(
                    column_types={key: self._types[name] for key, name in zip(keys, names, strict=True)},
                    include_columns=keys,
                    null_values=list(numbers.ABSENT),
                    strings_can_be_null=True,
                    decimal_point=self._decimal,
                ),
            )
        except pa.ArrowException:
            return None
        # Empty rows need their line numbers counted, and may be mere separators.
        is_tidy = table.num_rows == lines and not all(column.null_count for column in table.columns)
        return table.rename_columns(list(names)) if is_tidy else None

    @staticmethod
    def _is_sample(cells: Sequence[str]) -> bool:
        return not _is_total(cells) and dialect.holds_samples(cells)

    def _sample_rows(self, block: str, lines_before: int, findings: Findings) -> tuple[list[Row], list[int]]:
        """The block's rows of samples, each as wide as the header; and their lines, with the bad ones."""
        width, kept, bad = len(self._layout.names), [], []
        rows = list(dialect.rows_of(io.StringIO(block), self._layout.separator, lines_before))
        self._check_filling(rows)
        for line, cells in rows:
            if not self._is_sample(cells):
                if not cells[0].startswith(dialect.COMMENT_STARTS) and not all(map(numbers.is_absent, cells)):
                    findings.add("skipped", f"line {line}", "not a row of samples")
            elif len(cells) >= self._narrowest and not any(cell.strip() for cell in cells[width:]):
                kept.append((line, cells + [""] * (width - len(cells))))
            elif len(cells) < width and line == rows[-1][0] and self.progress == 1:
                findings.add("truncated", f"line {line}")
            elif self._skip_bad_lines:
                findings.add("skipped", f"line {line}", f"{len(cells)} cells")
                bad.append(line)
            else:
                raise LogError(f"Line {line} has {len(cells)} cells, and the header has {width}. {_WAY_OUT}")
        return kept, sorted(bad + [line for line, _ in kept])

    def _convert(
        self, rows: list[Row], names: Sequence[str], findings: Findings, vital: Collection[str]
    ) -> Piece:
        columns: dict[str, pa.Array] = {}
        sound = np.ones(len(rows), bool)
        for name in names:
            position = self._positions[name]
            cells = [row[position] for _, row in rows]
            columns[name], unreadable = self._convert_column(name, cells)
            for row in unreadable:
                what = f"column {name}: {cells[row][:40]!r} is not a number"
                if name in vital and not self._skip_bad_lines:
                    raise LogError(f"Line {rows[row][0]}, {what}. {_WAY_OUT}")
                findings.add("skipped", f"line {rows[row][0]}", what)
                sound[row] &= name not in vital
        lines = np.array([line for line, _ in rows], np.int64)
        return Piece(TABLE, pa.table(columns).filter(sound), lines[sound])

    def _convert_column(self, name: str, cells: list[str]) -> tuple[pa.Array, list[int]]:
        """The column's values, and the rows whose cell is no number."""
        text = pc.utf8_trim_whitespace(pa.array(cells, pa.string()))
        text = pc.if_else(pc.is_in(text, pa.array(numbers.ABSENT)), None, text)
        kind, decimal = self._types[name], self._decimals.get(name, ".")
        try:
            if decimal == ",":
                text = pc.replace_substring(pc.replace_substring(text, ".", "?"), ",", ".")
            return text.cast(kind), []
        except pa.ArrowInvalid:
            values = [numbers.parse(cell, decimal) for cell in cells]
        unreadable = [row for row, value in enumerate(values) if value is None]
        return pa.array(values, pa.float64(), from_pandas=True).cast(kind, safe=False), unreadable

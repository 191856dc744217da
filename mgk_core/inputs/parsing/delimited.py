"""CSV files and spreadsheets as people save them."""

from __future__ import annotations

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.layers import Layer, Shape, Table
from ...common.monitor import Monitor
from .cells import SAMPLE_ROWS, table_from_rows
from .ids import is_empty

MOST_BYTES = 1_000_000_000
_MOST_STRAY_QUOTES = 20
_END = "\ufeff"  # which no decoded text has

_SEPARATORS = ("\t", ";", "|", ",")  # on a tie the comma loses, since it may be a decimal mark
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', re.IGNORECASE)
_BINARY_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"SQLite format", b"%PDF")
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_MADE_UP_NAME = re.compile(r"field_?\d+|unnamed: \d+", re.IGNORECASE)


def read_delimited(
    path: str | Path, monitor: Monitor | None = None, encoding: str | None = None, forgiving: bool = False
) -> Table:
    """A text file's table, without geometry. `encoding` is for a file that is not Unicode, `forgiving` for a log."""
    path, monitor = Path(path), monitor or Monitor()
    text = _decoded(_content(path), path.name, encoding, monitor)
    declared = _SEPARATOR_LINE.match(text)
    if declared:
        text = "\n" + text[declared.end() :]  # an empty line keeps the line numbers true
    separator = declared[1] if declared else _separator(text)
    return table_from_rows(path.stem, _rows(text, separator, path.name, monitor, forgiving), monitor, forgiving)


def tidy_sheet(layer: Layer, monitor: Monitor | None = None) -> Layer:
    """A spreadsheet's table without its title, empty rows and totals. A tidy one is returned as it is."""
    if layer.shape != Shape.NONE or not layer.count:
        return layer
    header = ["" if _MADE_UP_NAME.fullmatch(field) else field for field in layer.fields]
    columns = [["" if is_empty(cell) else str(cell) for cell in column.values] for column in layer.read(layer.fields)]
    table = table_from_rows(layer.name, [header, *map(list, zip(*columns))], monitor or Monitor())
    return layer if (table.fields, table.count) == (layer.fields, layer.count) else table


def _content(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if size > MOST_BYTES:
            raise InputError(
                f"File '{path.name}' has {size / 1e6:,.0f} MB, and the most for a text file is {MOST_BYTES / 1e6:,.0f}."
                " Export only the columns and rows that are needed, or convert it to a GeoPackage."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"File '{path}' cannot be read ({error.strerror}). Check its path.") from error


def _decoded(content: bytes, name: str, encoding: str | None, monitor: Monitor) -> str:
    from charset_normalizer import from_bytes

    if content.startswith(_BINARY_STARTS):
        raise InputError(f"File '{name}' is not text. Give it its true extension, such as .xlsx, or save it as CSV.")
    # Judged as prose, one small UTF-8 table in twenty is taken for Windows-1252, so only two bytes are judged.
    # The library takes UTF-16 without its byte order mark for UTF-8, so a zero among those two rules that out.
    unmarked = {0: ["utf_16_be"], 1: ["utf_16_le"]}.get(content.find(0, 0, 2), ["utf_8", encoding or "cp1252"])
    allowed = ["utf_16", "utf_32", *unmarked]
    found = from_bytes(content, 1, 2, threshold=math.inf, cp_isolation=allowed, preemptive_behaviour=False).best()
    if found is None:
        raise InputError(
            f"File '{name}' cannot be read as UTF-8 or as '{encoding or 'Windows-1252'}'. Give the name of its "
            "encoding as ENCODING, such as Windows-1250, or save it as UTF-8."
        )
    if not found.encoding.startswith("utf"):
        monitor.info(
            f"File '{name}' is not UTF-8, and is read as {encoding or 'Windows-1252'}. If names look wrong, give its "
            "encoding as ENCODING, or save it as UTF-8."
        )
    # Files joined end to end keep each one's byte order mark, and old exports end in Ctrl-Z or padding.
    text = str(found).replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(
            f"File '{name}' is not text, or is damaged. Save it again as CSV. If it is UTF-16 without a byte order "
            "mark, give UTF-16LE as ENCODING."
        )
    return text


def _separator(text: str) -> str:
    """The one that gives the most rows of one width. Spaces, which any text has, must win by far."""
    # csv.Sniffer finds none under a title with commas, and takes a decimal comma for one.
    sample = [line[0] for line in islice(_LINE.finditer(text), SAMPLE_ROWS)]

    def even_rows(separator: str) -> int:
        try:
            widths = Counter(map(len, _reader(sample, separator)))
        except csv.Error:
            return 0
        return max((rows for width, rows in widths.items() if width > 1), default=0)

    best = max(_SEPARATORS, key=even_rows)
    return " " if even_rows(" ") > 3 * even_rows(best) else best


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _rows(text: str, separator: str, name: str, monitor: Monitor, forgiving: bool) -> Iterator[list[str]]:
    # An open quote would swallow the rest of the file unseen, so a last line of our own has to come through whole.
    content = text.encode() + f"\n{_END}".encode()
    done = line = 0
    for attempt in range(_MOST_STRAY_QUOTES if forgiving else 1):
        lines = islice(io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=""), line, None)
        rows, skipped = _reader(chain([next(lines).replace('"', "")], lines) if attempt else lines, separator), line
        with suppress(csv.Error):
            for row in rows:
                if row and _END in row[-1]:
                    if row == [_END]:
                        return
                    break
                done, line = done + 1, skipped + rows.line_num
                yield row
        fault = f"File '{name}', row {done + 1} opens a quote (\") that is never closed."
        if forgiving:
            monitor.warn(f"{fault} It is read without its quotes.")
    raise InputError(f"{fault} Close it or remove it.")

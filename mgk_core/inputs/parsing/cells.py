"""Finds the table among rows of text: below any title, and above any totals or notes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat

from ...common.errors import InputError
from ...common.layers import Table
from ...common.monitor import Monitor
from ...common.spreadsheet import from_plain_text
from ...common.words import counted, some_of
from .columns import typed_columns
from .footer import TOTAL, is_data
from .text import TextColumn

Row = list[str]

SAMPLE_ROWS = 200
ROWS_AT_ONCE = 500  # few enough to stay in the processor's cache, which nearly halves the time
_LONGEST_FOOTER = 20_000  # rows, with the empty ones that a spreadsheet leaves
_VALUE = re.compile(r"[-+−$€£]?[\d.,:/\s'-]*\d[\d.,:/\s'+TZ-]*(?:[ap]m|e[-+]?\d+)?", re.IGNORECASE)
_RULE = re.compile(r"[-=+_:|]{3,}|```\w*")
_UNIT = re.compile(r"[-–%°#$€£]|\(\D*\)|\[\D*\]|(per |1?/)\w+|s|sec|mins?|minutes|hours|km|km/h|mph|deg|degrees|people")


def table_from_rows(name: str, rows: Iterable[Row], monitor: Monitor, forgiving: bool = False) -> Table:
    """With `forgiving`, a row with too many cells loses all but its first, and is no error."""
    source = iter(rows)
    sample = list(islice(source, SAMPLE_ROWS))
    if not any(map(_filled, sample)):
        raise InputError(f"Layer '{name}' is empty. Choose a file with a header and at least one row.")
    start, has_header = _table_start(sample)
    header = (
        [from_plain_text(cell.strip()) for cell in sample[start]]
        if has_header
        else [""] * max(map(len, sample[start:]))
    )
    if not has_header:
        monitor.warn(f"Layer '{name}' has no header row, so its fields are called field_1, field_2 and so on.")
    passed_over = [row for row in sample[:start] if _filled(row)]
    first = start + has_header
    if has_header and any(_filled(row) and all(map(_UNIT.fullmatch, _filled(row))) for row in sample[first:][:1]):
        passed_over.append(sample[first])
        first += 1
    columns = [TextColumn() for _ in header]
    footer: list[Row] = []
    body = chain.from_iterable(_before_footer(chain(sample[first:], source), footer, monitor))
    records = _records(body, header, name, first + 1, passed_over, monitor, forgiving)
    while batch := list(islice(records, ROWS_AT_ONCE)):
        for column, cells in zip(columns, zip(*batch)):
            column.extend(cells)
    for row in footer:
        if is_data(row, header, columns, name, monitor):
            for column, cell in zip(columns, chain(row, repeat(""))):
                column.extend([cell])
        else:
            passed_over.append(row)
    if passed_over:
        quoted = some_of((f"'{' '.join(_filled(row))[:40]}'" for row in passed_over), 3)
        count = counted(len(passed_over), "row")
        monitor.info(f"Layer '{name}': passed over {count} of titles, units, totals or notes: {quoted}.")
    named = [(field, column) for field, label, column in zip(_names(header), header, columns) if label or column.used]
    repeated = [label for label, times in Counter(header).items() if label and times > 1]
    if repeated:
        monitor.warn(
            f"Layer '{name}' has more than one column '{repeated[0]}'. The second is called '{repeated[0]}_2'."
        )
    return Table(name, typed_columns(named, monitor))


def _filled(row: Row) -> Row:
    return [cell.strip() for cell in row if cell.strip()]


def _is_words(row: Row) -> bool:
    return not any(map(_VALUE.fullmatch, _filled(row)))


def _table_start(sample: list[Row]) -> tuple[int, bool]:
    """The table's first row, and whether that is a header."""
    widths = [len(_filled(row)) for row in sample]
    usual, _ = max(Counter(filter(None, widths)).items(), key=lambda item: (item[0] > 1, item[1], item[0]))
    full = [number for number, width in enumerate(widths) if width >= usual]
    first_record = next((number for number in full if not _is_words(sample[number])), full[0] + 1)
    wordy = [number for number in range(first_record) if 2 * widths[number] > usual and _is_words(sample[number])]
    if wordy:
        # A title with commas in it can be as wide as the header, but it is a comment or has an empty row below.
        def likeness(number: int) -> tuple[bool, bool, int]:
            return not sample[number][0].startswith("#"), any(widths[number + 1 : number + 2]), widths[number]

        return max(wordy, key=likeness), True
    # Headers such as "id, 2020, 2021" have a word where the rows below have values, or the other way round.
    top, *below = (sample[number] for number in full)
    return full[0], not below or any(
        _is_words([label]) and label.strip() and not _is_words([cell]) for label, cell in zip(top, below[0])
    )


def _before_footer(rows: Iterator[Row], footer: list[Row], monitor: Monitor) -> Iterator[list[Row]]:
    """Runs of rows. Those that look like a footer are held back until data follows them, or else go to `footer`."""
    held: list[Row] = []
    while more := list(islice(rows, ROWS_AT_ONCE)):
        monitor.check()
        seen, end = len(held), len(held) + len(more)
        held += more
        while end > seen and _is_footer(held[end - 1], end > 1 and not _filled(held[end - 2])):
            end -= 1
        end = max(end if end > seen else 0, len(held) - _LONGEST_FOOTER)
        yield held[:end]
        held = held[end:]
    footer += filter(_filled, held)


def _is_footer(row: Row, after_gap: bool) -> bool:
    filled = _filled(row)
    if not filled or TOTAL.fullmatch(filled[0]):
        return True
    # An id with nothing beside it is a row with empty cells, whereas a note has several words.
    is_note = " " in filled[0] or filled[0].endswith(":") or after_gap
    return is_note and _is_words(filled[:1]) and (len(filled) == 1 or filled[0].endswith(":"))


def _records(
    rows: Iterable[Row], header: Row, name: str, first: int, passed_over: list[Row], monitor: Monitor, forgiving: bool
) -> Iterator[Row]:
    """The rows that hold data, each as wide as the header."""
    width, short, long = len(header), [], []
    for number, row in enumerate(rows, first):
        if len(row) == width and row[0][:1].isalnum() and row[0] != header[0]:
            yield row  # nearly every row, so it is spared the rest
        elif not "".join(row).strip():
            continue
        elif _is_aside(row, header):
            passed_over.append(row)
        elif _filled(row[width:]) and forgiving:
            long.append(number)
            yield row[:1] + [""] * (width - 1)
        elif _filled(row[width:]):
            raise InputError(
                f"Layer '{name}', row {number} has {len(row)} cells and the header has {width}, so its values would "
                "land in the wrong fields. Put quotes round values that contain the separator, or complete the header."
            )
        else:
            if _filled(header[len(row) :]):
                short.append(number)
            yield row[:width] + [""] * (width - len(row))
    if long:
        monitor.warn(
            f"Layer '{name}': row {some_of(long)} has more cells than the header, so all but its first count as empty. "
            "Put quotes round values that contain the separator."
        )
    if short:
        monitor.warn(f"Layer '{name}': row {some_of(short)} has fewer cells than the header. The rest count as empty.")


def _is_aside(row: Row, header: Row) -> bool:
    """A comment, a ruled line, or the header again."""
    first = row[0].strip()
    if first.startswith("#") and len(_filled(row)) < len(_filled(header)) and _is_words(row):
        return True
    if _RULE.fullmatch(first):
        return all(map(_RULE.fullmatch, _filled(row)))
    return first == header[0] and _filled(row) == _filled(header)


def _names(header: Row) -> list[str]:
    names: list[str] = []
    taken: set[str] = set()
    for position, label in enumerate(header, 1):
        name = stem = " ".join(label.split()) or f"field_{position}"
        copies = 1
        while name.casefold() in taken:
            copies += 1
            name = f"{stem}_{copies}"
        names.append(name)
        taken.add(name.casefold())
    return names

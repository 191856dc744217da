"""Long columns of text, worked on a batch at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...common.monitor import Monitor

# What exports and people write for "no value", in lower case.
NOTHING = frozenset({"", "null", "<null>", "(null)", "\\n", "none", "na", "n/a", "#n/a", "nan", "nat", "-", "–", "—"})
JOINT = "\x00"
BATCH_ROWS = 20_000


class TextColumn:
    """Trimmed cells, kept end to end: millions of small strings take ten times the memory, and far longer to edit."""

    def __init__(self, cells: Sequence[str] = ()) -> None:
        self._batches: list[str] = []
        self.used = False
        for start in range(0, len(cells), BATCH_ROWS):
            self.extend(cells[start : start + BATCH_ROWS])

    def extend(self, cells: Sequence[str]) -> None:
        batch = JOINT.join(map(str.strip, cells))
        if batch.count(JOINT) >= len(cells):
            batch = JOINT.join(cell.replace(JOINT, "").strip() for cell in cells)
        self._batches.append(batch)
        self.used = self.used or len(batch) >= len(cells)

    def batches(self, monitor: Monitor) -> Iterator[str]:
        """Runs of cells, joined by JOINT."""
        for batch in self._batches:
            monitor.check()
            yield batch

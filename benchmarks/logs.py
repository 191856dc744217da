"""`./run benchmark logs`: mgk:performance on large CSV files, beside pandas giving only the share in time."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from mgk_core.common.monitor import Monitor
from mgk_core.inputs.parsing.delimited import read_delimited
from mgk_core.jobs.performance import JOB
from mgk_core.jobs.request import Request

from .measure import peak_gb, print_table, timed

SIZES = (100_000, 1_000_000)
SPELLING = "%m/%d/%Y %I:%M:%S %p"
TIMES = ("TIME_FIELD", "DISPATCH_FIELD", "ENROUTE_FIELD", "ARRIVAL_FIELD", "CLEAR_FIELD")
FIELDS = ("INCIDENT_ID", "UNIT_FIELD", "STATION_FIELD", "CLASS_FIELD", "DISTRICT_FIELD", *TIMES)


def lines(rows: int) -> Iterator[str]:
    """Two vehicles an incident and an incident a minute, written as an American open-data portal does."""
    rng = np.random.default_rng(0)
    yield ",".join(FIELDS) + ",Location\n"
    for incident in range(rows // 2):
        call = datetime(2023, 1, 1) + timedelta(minutes=incident + rng.random())
        place = f'"({37.7 + rng.random() / 10}, {-122.5 + rng.random() / 10})"'
        for unit in rng.integers(200, size=2).tolist():
            minutes = np.cumsum([0, *rng.exponential([1, 1, 5, 30])]).tolist()
            times = ",".join((call + timedelta(minutes=after)).strftime(SPELLING) for after in minutes)
            yield f"{incident},E{unit},{unit // 4},{incident % 3},D{incident % 30},{times},{place}\n"


def ours(path: Path) -> float:
    values = {"INCIDENTS": read_delimited(path), **{name: name for name in FIELDS}}
    return JOB.run(Request(JOB.parameters, values, wanted=["BREAKDOWN"]), Monitor()).numbers["ON_TIME_PERCENT"] or 0.0


def by_pandas(path: Path) -> float:
    import pandas as pd

    incidents = pd.read_csv(path, parse_dates=list(TIMES), date_format=SPELLING).groupby("INCIDENT_ID")
    return 100 * (incidents["ARRIVAL_FIELD"].min() - incidents["TIME_FIELD"].min() <= timedelta(minutes=8)).mean()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{rows}.csv" for rows in SIZES]
        for rows, path in zip(SIZES, paths):
            with path.open("w") as file:
                file.writelines(lines(rows))
        own = [(*timed(partial(ours, path)), peak_gb()) for path in paths]
        peers = [timed(partial(by_pandas, path)) for path in paths]
    print_table(
        ("Rows", "CPU seconds", "Over pandas", "Peak GB", "In time", "In time by pandas"),
        (
            (f"{rows:,}", f"{seconds:.1f}", f"{seconds / peer:.2f}", f"{peak:.2f}", f"{share:.4f}%", f"{theirs:.4f}%")
            for rows, (share, seconds, peak), (theirs, peer) in zip(SIZES, own, peers)
        ),
    )


if __name__ == "__main__":
    main()

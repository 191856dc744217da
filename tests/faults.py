"""Real faults for a run that is writing."""

import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import pytest


@contextmanager
def file_size_limit(most_bytes):
    """As a full disk does, the system refuses to let a file of this process grow."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@contextmanager
def other_program(path, begin):
    """Another process, which is in a transaction on the database until the block ends."""
    code = (
        "import sqlite3, sys; database = sqlite3.connect(sys.argv[1], isolation_level=None); "
        "database.executescript(sys.argv[2]); print(flush=True); sys.stdin.read(); database.execute('COMMIT')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code, path, begin], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as it:
        it.stdout.readline()
        yield


def wait_until(happened, *processes):
    end = time.monotonic() + 600
    while not happened():
        assert time.monotonic() < end and all(each.poll() is None for each in processes), processes[0].communicate()
        time.sleep(0.002)


def contents(folder):
    return {path.name: path.read_bytes() if path.is_file() else None for path in folder.iterdir()}


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return [row[0] for row in database.execute(sql)]


def write_homes(path, count):
    path.write_text("lon,lat,people\n" + "".join(f"{10 + row / 1e4:.4f},50,{row}\n" for row in range(count)))
    return str(path)

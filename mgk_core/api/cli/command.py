"""The command's entry point: arguments in, exit status out."""

from __future__ import annotations

import io
import json
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ...common.errors import Cancelled, InputError
from .parser import build_parser
from .terminal import Terminal, one_line

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old Windows console has no τ
    try:
        with _terminate_as_interrupt():
            print(_respond(words), flush=True)
    except InputError as error:
        return _fail(str(error), BAD_INPUT, "--json" in words)
    except MemoryError:
        return _fail("Out of memory. Use fewer sites or points, or a shorter range.", 1, "--json" in words)
    except (KeyboardInterrupt, Cancelled):
        return _fail("Stopped before the end.", INTERRUPTED, "--json" in words)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _respond(words: list[str]) -> str:
    parser = build_parser()
    arguments = parser.parse_args(words)
    if arguments.command is None:
        return parser.format_help().rstrip()
    from .run import run  # geopandas takes a second to load, which help and mistyped flags need not wait for

    terminal = Terminal(sys.stderr, arguments.quiet)
    try:
        return run(arguments, terminal.monitor())
    finally:
        terminal.clear()


def _fail(message: str, status: int, as_json: bool) -> int:
    print(f"mgk: {one_line(message)}", file=sys.stderr)
    if as_json:
        print(json.dumps({"error": message}))
    return status


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """So that a scheduler's stop, like Ctrl+C, clears half-written drafts away."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)

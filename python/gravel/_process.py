"""Runs the binary, and turns what it reports into exceptions, warnings and a progress bar."""

import contextlib
import datetime
import json
import os
import queue
import re
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

Event = dict[str, Any]
PACKAGE = Path(__file__).parent


class GravelError(RuntimeError):
    """A run failed. The message is Gravel's own."""


class InputError(GravelError, ValueError):
    """An argument or the input is wrong."""


class Stopped(GravelError):
    """A run reached its `time_limit` without a result. The same call continues it."""


class GravelWarning(UserWarning):
    """Gravel guessed something, left something out, or gives a partial result."""


def binary() -> str:
    return os.environ.get("GRAVEL") or str(PACKAGE / "bin" / ("gravel.exe" if os.name == "nt" else "gravel"))


def spell_flags(options: Mapping[str, Any]) -> Iterator[str]:
    for name, given in options.items():
        flag = name.rstrip("_").replace("_", "-")
        for value in given if isinstance(given, list | tuple) else [given]:
            if isinstance(value, datetime.timedelta):
                value = value.total_seconds()
            if flag in ("time-limit", "checkpoint-every") and isinstance(value, int | float):
                value = f"{value:f}s"
            if value is not None and value is not False:
                yield f"--{flag}={os.fspath(value) if isinstance(value, os.PathLike) else value}"


def warn(message: str) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and Path(frame.f_code.co_filename).parent == PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GravelWarning, stacklevel=level)


class Bar:
    """One line that is drawn over and over, which terminals and notebooks both understand."""

    def __init__(self, wanted: bool | None) -> None:
        self.wanted = wanted if wanted is not None else "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self.due, self.width = time.monotonic() + (0 if wanted else 1), 0

    def show(self, event: Event) -> None:
        if self.wanted and time.monotonic() >= self.due:
            line = f"{event['message']} [{'#' * int(20 * event['done']):-<20}] {event['done']:4.0%}"
            self.width = max(self.width, len(line))
            print(f"\r{line:{self.width}}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
            self.width = 0


def run(command: str, paths: Iterable[str], options: Mapping[str, Any], *, text: Iterable[str] = (), first_line: int | None = None, output: IO[bytes] | None = None) -> Event:
    """Runs a command with `text` as its standard input, and returns its summary.

    If each line from `first_line` on is one graph, messages give a graph's position in place of its line.
    """
    options = dict(options)
    bar = Bar(options.pop("progress", None))
    arguments = [binary(), command, "--progress=json", *spell_flags(options), "--", *paths]
    child = subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=output or subprocess.DEVNULL, stderr=subprocess.PIPE)
    assert child.stdin and child.stderr
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=forward, args=(child.stderr, lines), daemon=True).start()
    last: dict[str, Event] = {}
    try:
        feed(child.stdin, text)
        for event in events(lines):
            if first_line is not None:
                event["message"] = re.sub(r"standard input:(\d+)", lambda place: f"item {int(place[1]) - first_line}", event["message"])
            last[event["type"]] = event
            if event["type"] == "progress":
                bar.show(event)
            elif event["type"] == "warning":
                bar.clear()
                warn(event["message"])
        code = child.wait()
    finally:
        bar.clear()
        # The child must be gone before its input is closed, or it would take half of that for all.
        stop(child)
        with contextlib.suppress(OSError):
            child.stdin.close()
    message = last.get("error", last.get("crash", {})).get("message", f"gravel ended with the code {code}")
    if code == 3 and "summary" in last:
        warn(f"the result is partial: {message}")
    elif code:
        raise {2: InputError, 3: Stopped}.get(code, GravelError)(message)
    return last.get("summary", {})


def feed(pipe: IO[bytes], text: Iterable[str]) -> None:
    """Stops quietly if the child has ended, since that says why. An error of `text` itself passes."""
    for piece in text:
        try:
            pipe.write(piece.encode(errors="surrogateescape"))
        except OSError:
            return
    with contextlib.suppress(OSError):
        pipe.close()


def forward(pipe: IO[bytes], lines: "queue.SimpleQueue[bytes]") -> None:
    with pipe:
        for line in pipe:
            lines.put(line)
    lines.put(b"")


def events(lines: "queue.SimpleQueue[bytes]") -> Iterator[Event]:
    crash = ""
    while True:
        try:
            line = lines.get(timeout=0.25)  # On Windows, an endless wait cannot be interrupted.
        except queue.Empty:
            continue
        if not line:
            return
        if line.startswith(b'{"'):
            yield json.loads(line)
        else:
            crash = (crash + line.decode(errors="replace"))[:4000]
            yield {"type": "crash", "message": crash}


def stop(child: "subprocess.Popen[bytes]") -> None:
    child.terminate()
    try:
        child.wait(5)
    except BaseException:
        child.kill()
        child.wait()
        raise

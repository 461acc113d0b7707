"""A child process that answers lines with lines, and is never left behind."""

import os
import select
import shlex
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from aoi_exact.errors import InputError, quoted, signals_held

_MAX_REPLY = 1 << 22
_KEPT_STDERR = 400


class ProgramFault(Exception):
    """The program crashed, hung or garbled its reply. The message says which."""


class Child:
    def __init__(self, process: subprocess.Popen[bytes], timeout: float) -> None:
        assert process.stdin and process.stdout and process.stderr
        self._process, self._timeout = process, timeout
        self._in, self._out = process.stdin.fileno(), process.stdout.fileno()
        self._open = [self._out, process.stderr.fileno()]
        self._reply = self._errors = b""
        os.set_blocking(self._in, False)

    def ask(self, line: str) -> str:
        """Send one line, and wait for one."""
        if self._reply.strip():
            raise ProgramFault("garbled its reply: it wrote more lines than it was sent")
        request, deadline = line.encode() + b"\n", time.monotonic() + self._timeout
        while request or b"\n" not in self._reply:
            if self._out not in self._open:
                raise self._ended(deadline)
            if len(self._reply) > _MAX_REPLY:
                raise ProgramFault(f"garbled its reply: it is over {_MAX_REPLY:,} bytes long")
            if (left := deadline - time.monotonic()) <= 0:
                raise ProgramFault(
                    f"hung: no reply in {self._timeout:g} s. "
                    f"Does it end each reply with a newline, and flush?{self._said()}"
                )
            readable, writable, _ = select.select(self._open, [self._in] * bool(request), [], left)
            if writable:
                try:
                    request = request[os.write(self._in, request) :]
                except BrokenPipeError:
                    request = b""
            for stream in readable:
                self._read(stream)
        reply, _, self._reply = self._reply.partition(b"\n")
        return reply.decode("utf-8-sig", errors="replace")

    def _read(self, stream: int) -> None:
        if not (data := os.read(stream, 1 << 16)):
            self._open.remove(stream)
        elif stream == self._out:
            self._reply = (self._reply + data).lstrip()
        else:
            self._errors = (self._errors + data)[-_KEPT_STDERR:]

    def _ended(self, deadline: float) -> ProgramFault:
        while (
            self._open and time.monotonic() < deadline and select.select(self._open, [], [], 0.1)[0]
        ):
            self._read(self._open[0])
        try:
            status = self._process.wait(1)
        except subprocess.TimeoutExpired:
            return ProgramFault(f"closed its output without a reply.{self._said()}")
        how = f"exit status {status}" if status >= 0 else signal.strsignal(-status)
        verb = "crashed" if status else "ended without a reply; it must answer until its input ends"
        return ProgramFault(f"{verb} ({how}).{self._said()}")

    def _said(self) -> str:
        text = self._errors.decode(errors="replace").strip()
        return f" Its stderr ends: {text!r}" if text else ""


@contextmanager
def started(command: str, timeout: float) -> Iterator[Child]:
    """Start a command without a shell, in a process group of its own that is killed at the end."""
    if os.name != "posix":
        raise InputError("driving a program needs Linux, macOS or another POSIX system")
    if not 0 < timeout <= 86_400:
        raise InputError("timeout: must be above 0 and at most 86400 seconds")
    with ExitStack() as stack:
        with signals_held():
            process = stack.enter_context(_start(command))
            stack.callback(_kill_group, process.pid)
        yield Child(process, timeout)


def _start(command: str) -> subprocess.Popen[bytes]:
    pipe = subprocess.PIPE
    try:
        words = shlex.split(command) or [""]
        return subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot start {quoted(command)}: {reason}") from None


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)

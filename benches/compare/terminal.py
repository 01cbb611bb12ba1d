"""A program on a pseudo-terminal, watched through libvterm."""

import codecs
import ctypes
import fcntl
import functools
import os
import select
import struct
import subprocess
import tempfile
import termios
import time
from array import array
from collections.abc import Callable
from pathlib import Path

from scenes import COLS, REVERSE, ROWS, UNDERLINE, Frame, width

HERE = Path(__file__).resolve().parent
CACHE = Path(tempfile.gettempdir()) / "ttyflow-comparison"


def compile_c(source: Path, name: str, *flags: str) -> Path:
    out = CACHE / name
    if not out.exists() or out.stat().st_mtime < source.stat().st_mtime:
        CACHE.mkdir(exist_ok=True)
        subprocess.run(["gcc", "-O2", "-o", out, source, *flags], check=True)
    return out


@functools.cache
def vterm() -> ctypes.CDLL:
    lib = ctypes.CDLL(str(compile_c(HERE / "emulator.c", "emulator.so", "-shared", "-fPIC", "-lvterm")))
    lib.emulator_new.restype = ctypes.c_void_p
    return lib


def picture(frame: Frame, rows: int, cols: int) -> bytes:
    """The cells that a terminal showing `frame` holds, laid out as in emulator.c."""
    cells = array("i", [32, -1, -1, 0] * (rows * cols))
    for row, col, fg, bg, attrs, text in frame:
        at = (row * cols + col) * 4
        for char in text:
            unseen = char == " " and not attrs & (UNDERLINE | REVERSE)
            cell = [32, -1, bg, 0] if unseen else [ord(char), fg, bg, attrs]
            cell += [0, -1, -1, 0] * (width(char) - 1)
            cells[at : at + len(cell)] = array("i", cell)
            at += len(cell)
    return cells.tobytes()


class Emulator:
    def __init__(self, rows: int, cols: int) -> None:
        self.rows, self.cols = rows, cols
        self._vt = ctypes.c_void_p(vterm().emulator_new(rows, cols))
        # libvterm 0.1 garbles a character that is split across two writes.
        self._whole_chars = codecs.getincrementaldecoder("utf-8")("surrogateescape")

    def feed(self, data: bytes) -> bytes:
        """Shows `data` and returns the terminal's replies to any queries in it."""
        data = self._whole_chars.decode(data).encode("utf-8", "surrogateescape")
        reply = ctypes.create_string_buffer(4096)
        size = vterm().emulator_feed(self._vt, data, ctypes.c_size_t(len(data)), reply, ctypes.c_size_t(4096))
        return reply.raw[:size]

    def cells(self, rows: int | None = None) -> bytes:
        out = ctypes.create_string_buffer((rows or self.rows) * self.cols * 16)
        vterm().emulator_cells(self._vt, rows or self.rows, self.cols, out)
        return out.raw

    def text(self, rows: int | None = None) -> str:
        chars = array("i", self.cells(rows))[::4]
        lines = (chars[at : at + self.cols] for at in range(0, len(chars), self.cols))
        return "\n".join("".join(chr(c) for c in line if c).rstrip() for line in lines)


class Program:
    """Runs a command with a new pseudo-terminal as its controlling terminal."""

    def __init__(self, command: list[str], rows: int = ROWS, cols: int = COLS, answers: bool = True) -> None:
        self._answers = answers
        self.master, self.slave = os.openpty()
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", rows, cols, 0, 0))
        self.process = subprocess.Popen(
            command,
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            env={"TERM": "xterm-256color", "LANG": "C.UTF-8", "PATH": os.environ["PATH"], "HOME": str(CACHE)},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.set_blocking(self.master, False)
        self.screen = Emulator(rows, cols)
        self.received = 0
        self._unsent = bytearray()

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self.master)
        os.close(self.slave)

    def send(self, data: bytes) -> None:
        self._unsent += data
        if self._unsent:
            try:
                del self._unsent[: os.write(self.master, self._unsent[:65536])]
            except BlockingIOError:
                pass

    def read(self, timeout: float) -> bytes:
        readable, _, _ = select.select([self.master], [self.master] if self._unsent else [], [], max(timeout, 0))
        self.send(b"")
        data = os.read(self.master, 65536) if readable else b""
        self.received += len(data)
        return data

    def show(self, data: bytes) -> None:
        if data and (replies := self.screen.feed(data)) and self._answers:
            self.send(replies)

    def until(self, done: Callable[[], bool], timeout: float = 5) -> bool:
        deadline = time.monotonic() + timeout
        while not done():
            if time.monotonic() > deadline:
                return False
            self.show(self.read(0.02))
        return True

    def settle(self, seconds: float) -> None:
        self.until(lambda: False, seconds)

    def peak_kilobytes(self) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0])

    def cpu_seconds(self) -> float:
        """Waits for the program to exit and returns the processor time that it used."""
        while True:
            pid, status, usage = os.wait4(self.process.pid, os.WNOHANG)
            if pid:
                self.process.returncode = os.waitstatus_to_exitcode(status)
                return usage.ru_utime + usage.ru_stime
            self.show(self.read(0.02))

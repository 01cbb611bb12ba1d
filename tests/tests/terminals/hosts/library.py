"""Runs a command on a pseudo-terminal, with an emulator library at the other end.

Usage: library.py EMULATOR ROWS COLS COMMAND...

Each line of standard input is a request, and its reply ends in NUL. An empty line asks for the
screen: for each column, an SGR sequence and its text. `ROWS COLS` resizes the terminal.
`transcript` asks for the plain text of the history and the screen.
All that the command writes is copied to the file `log`.
"""

import fcntl
import importlib
import os
import pty
import select
import struct
import sys
import termios
from typing import cast

from emulators import Emulator, Transcript


def set_size(tty: int, rows: int, cols: int) -> None:
    fcntl.ioctl(tty, termios.TIOCSWINSZ, struct.pack("4H", rows, cols, 0, 0))


def dump(emulator: Emulator) -> str:
    return "\n".join(
        "".join(f"\x1b[{';'.join(map(str, [0, *codes]))}m{text}" for text, codes in row)
        for row in emulator.cells()
    )


def main() -> None:
    name, rows, cols, *command = sys.argv[1:]
    pid, master = pty.fork()
    if pid == 0:
        set_size(0, int(rows), int(cols))
        os.execvp(command[0], command)

    emulator: Emulator = importlib.import_module(f"emulators.{name}").Terminal(int(rows), int(cols))
    while True:
        if master in select.select([master, 0], [], [])[0]:
            try:
                output = os.read(master, 65536)
            except OSError:
                return  # The command has ended.
            with open("log", "ab") as log:
                log.write(output)
            os.write(master, emulator.feed(output))
        elif (request := sys.stdin.readline()) == "transcript\n":
            print(cast(Transcript, emulator).transcript(), end="\0", flush=True)
        elif request:
            if size := [int(it) for it in request.split()]:
                emulator.resize(*size)
                set_size(master, *size)
            print("" if size else dump(emulator), end="\0", flush=True)
        else:
            return


if __name__ == "__main__":
    main()

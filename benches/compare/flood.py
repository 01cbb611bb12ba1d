#!/usr/bin/env python3
"""A flood of text in an 80x24 shell: `ttyflow run` beside tmux. Linux only.

Usage: flood.py TTYFLOW
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from shlex import quote

from measures import require
from scenes import prose
from terminal import Program

SHELL = ["env", "PS1=READY>", "HISTFILE=", "bash", "--norc", "--noprofile"]
SIZE = 50_000_000
# Bytes a second and seconds. Like sshd, the link queues 2 MiB.
RATE, ROUND_TRIP, QUEUE = 125_000, 0.05, 2 << 20


def coloured(rng: random.Random) -> str:
    words = prose(rng, 70).split()
    return " ".join(f"\x1b[38;5;{rng.randrange(232)}m{word}\x1b[0m" for word in words)


def chinese(rng: random.Random) -> str:
    return "".join(chr(rng.randrange(0x4E00, 0x9FA0)) for _ in range(rng.randint(12, 35)))


TEXTS: dict[str, Callable[[random.Random], str]] = {
    "plain": lambda rng: prose(rng, 70),
    "coloured": coloured,
    "Chinese": chinese,
}


def write_text(path: Path, line: Callable[[random.Random], str]) -> None:
    rng = random.Random(1)
    lines = [line(rng) for _ in range(5003)]
    count = SIZE * len(lines) // sum(len(text.encode()) + 9 for text in lines)
    path.write_text("".join(f"{n:07} {lines[n % len(lines)]}\n" for n in range(count)), "utf-8")


@contextmanager
def hosted(ttyflow: str | None) -> Iterator[tuple[Program, int]]:
    """The shell at its prompt, in tmux if there is no `ttyflow`, and the process that emulates."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        tmux, settings = ["tmux", "-S", f"{folder}/socket"], Path(folder, "settings")
        settings.write_text("set -g status off\nset -g history-limit 2000\n")
        command = [ttyflow, "run", "--"] if ttyflow else [*tmux, "-f", str(settings), "new"]
        program = stack.enter_context(Program([*command, *SHELL], 24, 80))
        require(program.until(lambda: "READY>" in program.screen.text(), 20), "no prompt")
        program.settle(1)
        if ttyflow:
            yield program, program.process.pid
        else:
            stack.callback(subprocess.run, [*tmux, "kill-server"], capture_output=True)
            yield program, int(subprocess.check_output([*tmux, "display", "-p", "#{pid}"]))


def usage(pid: int) -> tuple[float, int]:
    """A process's seconds of processor time, and the kilobytes that are its own."""
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    memory = Path(f"/proc/{pid}/smaps_rollup").read_text().partition("Pss_Anon:")[2].split()[0]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(memory)


def flood(ttyflow: str | None, path: Path) -> str:
    with hosted(ttyflow) as (program, pid):
        seconds, memory = usage(pid)
        program.send(f"cat {quote(str(path))}; echo END$((40+2))\r".encode())
        require(program.until(lambda: "END42" in program.screen.text(), 120), "it never ended")
        after = usage(pid)
        return f"{after[0] - seconds:.2f} s, {after[1] - memory} kB"


def interrupt(ttyflow: str | None, path: Path) -> str:
    """The time from Ctrl-C to the prompt, three seconds into a flood on the slow link."""
    down: deque[tuple[float, bytes]] = deque()
    with hosted(ttyflow) as (program, _):
        program.send(f"for i in $(seq 60); do cat {quote(str(path))}; done\r".encode())
        busy_until = time.monotonic()
        pressed = busy_until + 3
        up = [(pressed + ROUND_TRIP / 2, b"\x03")]
        while True:
            now = time.monotonic()
            if now > pressed and program.screen.text().rstrip().endswith("READY>"):
                return f"{now - pressed:.2f} s"
            require(now < pressed + 60, "no prompt")
            if (busy_until - now) * RATE > QUEUE:
                time.sleep(0.002)
            elif data := program.read(0.002):
                for at in range(0, len(data), 1400):
                    packet = data[at : at + 1400]
                    busy_until = max(busy_until, time.monotonic()) + len(packet) / RATE
                    down.append((busy_until + ROUND_TRIP / 2, packet))
            while down and down[0][0] <= now:
                up.append((now + ROUND_TRIP / 2, program.screen.feed(down.popleft()[1])))
            up.sort(key=lambda sent: sent[0])
            while up and up[0][0] <= now:
                program.send(up.pop(0)[1])


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    hosts = [None, os.path.abspath(sys.argv[1])]
    print("| | tmux | ttyflow |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, line in TEXTS.items():
            write_text(Path(folder, name), line)
            results = [flood(host, Path(folder, name)) for host in hosts]
            print(f"| `cat`, {name} | {' | '.join(results)} |", flush=True)
        results = [interrupt(host, Path(folder, "coloured")) for host in hosts]
        print(f"| Ctrl-C to the prompt | {' | '.join(results)} |")


if __name__ == "__main__":
    main()

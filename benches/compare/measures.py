"""What is measured of a probe program. A probe is the start of a command line."""

import re
import statistics
import time
from collections import deque
from pathlib import Path

from scenes import Scene
from terminal import Program, picture

Probe = list[str]
KEYS, KEYS_IN_TEXT = "abcdefgh é界\x1bOA\x1b[3~\x1b[1;5C".encode(), 14


class Failure(Exception):
    """The program did not show what it should, so there is no figure."""


def require(holds: bool, failure: str) -> None:
    if not holds:
        raise Failure(failure)


def await_frame(program: Program, scene: Scene, index: int) -> None:
    wanted = picture(scene.frames[index], scene.rows, scene.cols)
    require(program.until(lambda: program.screen.cells() == wanted), f"wrong in frame {index}")


def start_stepping(program: Program, scene: Scene) -> int:
    """Lets the first frame and the start-up queries pass, and returns the bytes that they took."""
    await_frame(program, scene, 0)
    program.settle(0.3)
    return program.received


def bytes_a_frame(probe: Probe, path: Path, answers: bool = True) -> float:
    """The mean over all frames but the first. Each frame is checked cell by cell."""
    scene = Scene.load(path)
    with Program([*probe, "step", str(path)], scene.rows, scene.cols, answers) as program:
        before = start_stepping(program, scene)
        for index in range(1, len(scene.frames)):
            program.send(b"n")
            await_frame(program, scene, index)
        program.settle(0.1)
        return (program.received - before) / (len(scene.frames) - 1)


def microseconds_a_frame(probe: Probe, path: Path, frames: int = 2000, runs: int = 3) -> float:
    """User and system time, less that of a short run to take off the start. The median of `runs`."""
    scene = Scene.load(path)
    rounds = max(1, frames // len(scene.frames))

    def seconds(times: int) -> float:
        with Program([*probe, "repeat", str(path), str(times)], scene.rows, scene.cols) as program:
            used = program.cpu_seconds()
            require(program.process.returncode == 0, "failed")
            return used

    extra = statistics.median(seconds(rounds + 1) - seconds(1) for _ in range(runs))
    return extra / (rounds * len(scene.frames)) * 1e6


def kilobytes_for_scene(probe: Probe, path: Path) -> float:
    """The peak of resident memory, which includes the scene, after some frames."""
    scene = Scene.load(path)
    with Program([*probe, "step", str(path)], scene.rows, scene.cols) as program:
        start_stepping(program, scene)
        for index in range(1, 6):
            program.send(b"n")
            await_frame(program, scene, index)
        return program.peak_kilobytes()


def microseconds_to_first_byte(probe: Probe, path: Path) -> float:
    """The median wait from a key to the start of its frame, with a pause after each key."""
    scene, waits = Scene.load(path), []
    with Program([*probe, "step", str(path)]) as program:
        start_stepping(program, scene)
        for _ in range(len(scene.frames) - 1):
            pressed = time.perf_counter()
            program.send(b"n")
            data = program.read(1)
            waits.append(time.perf_counter() - pressed)
            require(bool(data), "no frame")
            program.show(data)
            program.settle(0.01)
    return statistics.median(waits) * 1e6


def bytes_for_typeahead(probe: Probe, path: Path, keys: int = 150) -> float:
    scene = Scene.load(path)
    with Program([*probe, "step", str(path)]) as program:
        before = start_stepping(program, scene)
        program.send(b"n" * keys)
        await_frame(program, scene, keys)
        return program.received - before


def count_keys(probe: Probe, repeats: int) -> tuple[float, int]:
    """Sends letters, UTF-8 and function keys. Returns the seconds taken and the peak kilobytes."""
    with Program([*probe, "count"]) as program:
        require(program.until(lambda: "ready" in program.screen.text(1)), "never ready")
        program.settle(0.3)
        start = time.perf_counter()
        program.send(KEYS * repeats + b"q")
        while not (count := re.search(r"keys=(\d+)\.", program.screen.text(1))):
            while not (data := program.read(1)):
                require(time.perf_counter() - start < 5 + repeats / 1_000, "stalls")
            program.show(data)
        seconds = time.perf_counter() - start
        require(int(count[1]) == KEYS_IN_TEXT * repeats, "miscounts")
        return seconds, program.peak_kilobytes()


def million_keys_a_second(probe: Probe, repeats: int = 20_000) -> float:
    seconds = statistics.median(count_keys(probe, repeats)[0] for _ in range(3))
    return KEYS_IN_TEXT * repeats / seconds / 1e6


def memory_growth_with_keys(probe: Probe) -> float:
    few, many = (count_keys(probe, repeats)[1] for repeats in (10_000, 100_000))
    return many / few


def milliseconds_to_echo(
    probe: Probe, path: Path, megabits: float, round_trip: float, outage: float = 0, keys: int = 8
) -> float:
    """The worst wait from a key to its echo, over a link, while animating at 60 frames a second.

    Like sshd or a socket, the link accepts any amount at once and delivers it at its own pace.
    With `outage` it carries nothing for that long, from two seconds in, and the keys come afterwards.
    """
    to_screen: deque[tuple[float, bytes]] = deque()
    to_program: deque[tuple[float, bytes]] = deque()
    presses: list[float] = []
    waits: list[float] = []
    with Program([*probe, "animate", str(path), "60"]) as program:
        start = free_at = time.monotonic()
        first_key = start + (2 + outage if outage else 1)
        while len(waits) < keys:
            data, now = program.read(0.002), time.monotonic()
            require(now < start + 90, "no echo")
            if start + 2 < now < start + 2 + outage:
                free_at = max(free_at, start + 2 + outage)
            for packet in (data[at : at + 256] for at in range(0, len(data), 256)):
                free_at = max(free_at, now) + len(packet) * 8 / (megabits * 1e6)
                to_screen.append((free_at + round_trip / 2, packet))
            if len(presses) < keys and now > first_key + len(presses) * 0.47:
                presses.append(now)
                to_program.append((now + round_trip / 2, b"n"))
            while to_program and to_program[0][0] <= now:
                program.send(to_program.popleft()[1])
            while to_screen and to_screen[0][0] <= now:
                to_program.append((now + round_trip / 2, program.screen.feed(to_screen.popleft()[1])))
                if shown := re.match(r"keys=(\d+)", program.screen.text(1)):
                    waits += [now - pressed for pressed in presses[len(waits) : int(shown[1])]]
    return max(waits) * 1e3

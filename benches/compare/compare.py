#!/usr/bin/env python3
"""Measures ttyflow beside ncurses, uncurses and ratatui, and prints the tables of docs/performance.md.

Needs Linux, Python 3.11, gcc, libvterm-dev and libncurses-dev, and to record scenes vim, less, htop and top.
`remote` needs openssh-server and mosh.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

sys.dont_write_bytecode = True
import measures
import recordings
import remote
import scenes
from measures import Probe
from tables import BACKEND, FAILURES, NCURSES, OURS, RATATUI, UNCURSES, Table
from terminal import CACHE, HERE, compile_c

Probes = dict[str, Probe]
PEERS = [NCURSES, UNCURSES, RATATUI]


def build(manifest: Path, binary: str, *options: str) -> str:
    command = ["cargo", "build", "-q", "--release", "--locked", "--message-format=json-render-diagnostics"]
    command += ["--manifest-path", str(manifest), "--bin", binary, *options]
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return next(path for line in messages.splitlines() if (path := json.loads(line).get("executable")))


def build_peer(name: str) -> Probe:
    return [build(HERE / name / "Cargo.toml", f"{name}-probe", "--target-dir", str(CACHE / "target"))]


def find_probes(names: list[str], ours: Path | None) -> Probes:
    own = cache(lambda: str(ours.resolve()) if ours else build(HERE.parent / "Cargo.toml", "probe"))
    makers: dict[str, Callable[[], Probe]] = {
        NCURSES: lambda: [str(compile_c(HERE / "ncurses/probe.c", "ncurses-probe", "-lncursesw"))],
        UNCURSES: lambda: build_peer("uncurses"),
        RATATUI: lambda: build_peer("ratatui"),
        BACKEND: lambda: [own(), "--ratatui"],
        OURS: lambda: [own()],
    }
    return {name: make() for name, make in makers.items() if name in names}


@cache
def made_up() -> dict[str, Path]:
    return {path.stem: path for path in scenes.write_all(CACHE / "scenes")}


def native(probes: Probes) -> Probes:
    return {name: probe for name, probe in probes.items() if name != BACKEND}


def add_scenes(table: Table, measure: Callable[..., float], rounds: int = 1) -> None:
    for paths in [list(made_up().values()), recordings.write_all(CACHE / "recordings")]:
        for path in paths:
            table.add(path.stem, partial(measure, path=path), rounds)
        table.add_mean()


def compare_bytes(probes: Probes) -> None:
    table = Table("Bytes a frame", probes, PEERS)
    add_scenes(table, measures.bytes_a_frame)
    table.add("panes, no query answered", partial(measures.bytes_a_frame, path=made_up()["panes"], answers=False))


def compare_safe_set(probes: Probes) -> None:
    pair = {NCURSES: probes[NCURSES], OURS: ["env", "TTYFLOW_PROFILE=shortcuts=no", *probes[OURS]]}
    add_scenes(Table("Bytes a frame with the safe set", pair, [NCURSES]), measures.bytes_a_frame)


def compare_cpu(probes: Probes) -> None:
    table = Table("Processor time a frame, µs", probes, PEERS, backend=True)
    add_scenes(table, partial(measures.microseconds_a_frame, runs=1), rounds=9)


def compare_latency(probes: Probes) -> None:
    table = Table("Key to first byte, µs", native(probes), PEERS)
    table.add("editor", partial(measures.microseconds_to_first_byte, path=made_up()["editor"]))


def compare_typeahead(probes: Probes) -> None:
    table = Table("Bytes for 150 keys typed ahead", native(probes), PEERS)
    for name in ["pager", "panes"]:
        table.add(name, partial(measures.bytes_for_typeahead, path=made_up()[name]))


def compare_keys(probes: Probes) -> None:
    table = Table("Million keys a second", native(probes), PEERS, rates=True)
    table.add("through a pty", measures.million_keys_a_second)


def compare_link(probes: Probes) -> None:
    table = Table("Worst key echo while animating, ms", native(probes), [])
    for name, megabits, round_trip in [("noise", 1, 0.05), ("log", 80, 0.2)]:
        echo = partial(measures.milliseconds_to_echo, path=made_up()[name], megabits=megabits, round_trip=round_trip)
        table.add(f"{name} over {megabits} Mbit/s, {round_trip * 1e3:.0f} ms", echo)


def compare_hard_link(probes: Probes) -> None:
    table = Table("Worst key echo on a bad link, ms", {OURS: probes[OURS]}, [])
    for label, name, megabits, round_trip, outage in [
        ("56 kbit/s, 120 ms", "dashboard", 0.056, 0.12, 0),
        ("19.2 kbit/s, 50 ms", "log", 0.0192, 0.05, 0),
        ("1 Mbit/s, 1.2 s", "noise", 1, 1.2, 0),
        ("1 Mbit/s, 50 ms, after an outage of 20 s", "noise", 1, 0.05, 20),
    ]:
        echo = partial(measures.milliseconds_to_echo, megabits=megabits, round_trip=round_trip, outage=outage)
        table.add(f"{name} over {label}", partial(echo, path=made_up()[name]))


def compare_remote(probes: Probes) -> None:
    pair = {name: probe for name, probe in probes.items() if name in (NCURSES, OURS)}
    for transport in remote.TRANSPORTS:
        table = Table(f"Bytes a frame on the wire, {transport}", pair, [NCURSES])
        for name, path in made_up().items():
            table.add(name, partial(remote.bytes_on_the_wire, path=path, transport=transport))
        table.add_mean()
    table = Table("Worst key echo over 1 Mbit/s and 50 ms, ms", pair, [NCURSES])
    for transport in remote.TRANSPORTS:
        for name in ["pager", "noise"]:
            echo = partial(remote.milliseconds_to_echo, transport=transport, shape=remote.Shape(125_000, 0.05))
            table.add(f"{name}, {transport}", partial(echo, path=made_up()[name]))


def compare_scaling(probes: Probes) -> None:
    table, time = Table("Growth in cost", native(probes), []), measures.microseconds_a_frame
    memory, rate = measures.kilobytes_for_scene, measures.million_keys_a_second
    for large in scenes.write_enlarged(CACHE / "enlarged"):
        small = made_up()[large.stem]
        table.add(f"{large.stem}, 10× the cells: time", lambda it: time(it, large, 200) / time(it, small))
        table.add(f"{large.stem}, 10× the cells: memory", lambda it: memory(it, large) / memory(it, small))
    table.add("10× the keys: time", lambda it: 10 * rate(it, 10_000) / rate(it, 100_000))
    table.add("10× the keys: memory", measures.memory_growth_with_keys)


COMPARISONS = {
    "bytes": compare_bytes,
    "safe-set": compare_safe_set,
    "cpu": compare_cpu,
    "latency": compare_latency,
    "typeahead": compare_typeahead,
    "keys": compare_keys,
    "link": compare_link,
    "hard-link": compare_hard_link,
    "remote": compare_remote,
    "scaling": compare_scaling,
}
PROGRAMS = {"ncurses": NCURSES, "uncurses": UNCURSES, "ratatui": RATATUI, "backend": BACKEND, "ttyflow": OURS}


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), "unknown processor")
    return f"{os.cpu_count()} cores of {model}, {platform.machine()}, {platform.system()}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", nargs="*", help=f"any of {', '.join(COMPARISONS)}; all by default")
    parser.add_argument("--probe", type=Path, help="a probe that is already built")
    parser.add_argument("--without", action="append", default=[], choices=PROGRAMS, help="leave a column out")
    args = parser.parse_args()
    if unknown := [name for name in args.measure if name not in COMPARISONS]:
        parser.error(f"no such measure: {', '.join(unknown)}")
    probes = find_probes([name for key, name in PROGRAMS.items() if key not in args.without], args.probe)
    print(machine())
    for name in args.measure or COMPARISONS:
        COMPARISONS[name](probes)
    if FAILURES:
        sys.exit("\n".join(FAILURES))


if __name__ == "__main__":
    main()

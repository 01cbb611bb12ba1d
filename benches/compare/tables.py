"""Markdown tables of figures, printed a row at a time."""

import math
import statistics
from collections.abc import Callable

from measures import Failure, Probe

OURS, BACKEND = "ttyflow", "ratatui on ttyflow"
NCURSES, UNCURSES, RATATUI = "ncurses", "uncurses", "ratatui"
# What went wrong with our own probes, as opposed to the peers.
FAILURES: list[str] = []


def figure(value: float) -> str:
    """At least three significant digits."""
    decimals = 2 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:,.{min(3, max(0, decimals))}f}"


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


class Table:
    """A column for each probe, then our figure divided by the best of the `rivals`, if there are any.

    The best is the lowest, unless the figures are rates.
    With `backend`, a last column divides ratatui on ttyflow by ratatui on crossterm.
    """

    def __init__(
        self, title: str, probes: dict[str, Probe], rivals: list[str], backend: bool = False, rates: bool = False
    ) -> None:
        self.best = max if rates else min
        wanted = {OURS: rivals, BACKEND: [RATATUI] if backend else []}
        present = {own: [it for it in others if it in probes] for own, others in wanted.items() if own in probes}
        self.probes, self.rivals = probes, {own: others for own, others in present.items() if others}
        self.ratios: dict[str, list[float]] = {own: [] for own in self.rivals}
        quotients = [f"{own} ÷ {it[0] if len(it) == 1 else 'best peer'}" for own, it in self.rivals.items()]
        print()
        print_row([title, *probes, *quotients])
        print("|---|" + "--:|" * (len(probes) + len(quotients)))

    def add(self, label: str, measure: Callable[[Probe], float], rounds: int = 1) -> None:
        """Each figure is the median of `rounds`. The probes take turns, so that a busy spell hits them all."""
        samples: dict[str, list[float]] = {name: [] for name in self.probes}
        failures: dict[str, str] = {}
        for name in [*self.probes] * rounds:
            try:
                if name not in failures:
                    samples[name].append(measure(self.probes[name]))
            except Failure as failure:
                failures[name] = str(failure)
                if name in (OURS, BACKEND):
                    FAILURES.append(f"{name}, {label}: {failure}")
        values = {name: statistics.median(it) for name, it in samples.items() if name not in failures}
        cells = [label, *(failures.get(name) or figure(values[name]) for name in self.probes)]
        for own, rivals in self.rivals.items():
            if own in values and (theirs := [values[name] for name in rivals if name in values]):
                self.ratios[own].append(values[own] / self.best(theirs))
                cells.append(f"{self.ratios[own][-1]:.2f}")
            else:
                cells.append("")
        print_row(cells)

    def add_mean(self) -> None:
        """Sums up the ratios since the last mean."""
        if any(self.ratios.values()):
            means = [f"**{statistics.geometric_mean(it):.2f}**" if it else "" for it in self.ratios.values()]
            print_row(["**geometric mean**", *[""] * len(self.probes), *means])
        self.ratios = {own: [] for own in self.rivals}

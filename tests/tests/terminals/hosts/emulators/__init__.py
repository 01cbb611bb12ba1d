"""Emulator libraries. Each module has a class `Terminal`, which is made from rows and columns."""

from typing import Protocol

Cell = tuple[str, list[int]]
"""The text of a column, which is empty for the right half of a wide character, and its SGR codes."""


class Emulator(Protocol):
    def feed(self, data: bytes) -> bytes:
        """Takes a program's output, and returns the replies to its queries."""

    def resize(self, rows: int, cols: int) -> None: ...

    def cells(self) -> list[list[Cell]]: ...


class Transcript(Protocol):
    def transcript(self) -> str:
        """The plain text of the history and the screen."""

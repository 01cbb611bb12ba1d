"""Ghostty's emulator, with the answers and the modes that the application gives it."""

from typing import Any

from pyghostty import core
from pyghostty._ffi import ffi, lib

from . import Cell

ATTRIBUTES = {
    "bold": 1,
    "faint": 2,
    "italic": 3,
    "underline": 4,
    "blink": 5,
    "inverse": 7,
    "strikethrough": 9,
}
ANSWERS = {
    b"\x1b[?62;22c": b"\x1b[?62;22;52c",
    b"\x1b[>1;0;0c": b"\x1b[>1;10;0c",
    b"\x1bP>|libghostty\x1b\\": b"\x1bP>|ghostty 1.3.0\x1b\\",
}


class Terminal:
    def __init__(self, rows: int, cols: int) -> None:
        self.terminal = core.Terminal(cols, rows)
        self.replies: list[bytes] = []
        self.terminal.on_reply(self.replies.append)
        self.terminal.feed(b"\x1b[?2027h")

    def feed(self, data: bytes) -> bytes:
        self.replies.clear()
        self.terminal.feed(data)
        return b"".join(ANSWERS.get(reply, reply) for reply in self.replies)

    def resize(self, rows: int, cols: int) -> None:
        self.terminal.resize(cols, rows)

    def transcript(self) -> str:
        return str(self.terminal.contents())

    def cells(self) -> list[list[Cell]]:
        cols, rows = self.terminal.size
        return [[self.cell(row, col) for col in range(cols)] for row in range(rows)]

    def cell(self, row: int, col: int) -> Cell:
        place, cell = self.terminal.ref(col, row), ffi.new("GhosttyCell*")
        lib.ghostty_grid_ref_cell(place, cell)

        def get(name: str, kind: str) -> Any:
            value = ffi.new(f"{kind}*")
            lib.ghostty_cell_get(cell[0], getattr(lib, f"GHOSTTY_CELL_DATA_{name}"), value)
            return value

        if get("WIDE", "int")[0] == lib.GHOSTTY_CELL_WIDE_SPACER_TAIL:
            return "", []
        # An erased cell has its colour in place of text.
        content = get("CONTENT_TAG", "int")[0]
        if content == lib.GHOSTTY_CELL_CONTENT_BG_COLOR_PALETTE:
            return " ", [48, 5, get("COLOR_PALETTE", "uint8_t")[0]]
        if content == lib.GHOSTTY_CELL_CONTENT_BG_COLOR_RGB:
            color = get("COLOR_RGB", "GhosttyColorRgb")
            return " ", [48, 2, color.r, color.g, color.b]

        chars, count = ffi.new("uint32_t[32]"), ffi.new("size_t*")
        lib.ghostty_grid_ref_graphemes(place, chars, len(chars), count)
        style = self.terminal.style(col, row)
        codes = [code for name, code in ATTRIBUTES.items() if style[name]]
        for base, color in [(38, style["fg"]), (48, style["bg"])]:
            if color:
                codes += [base, 5, color[1]] if color[0] == "palette" else [base, 2, *color[1]]
        return "".join(map(chr, chars[0 : count[0]])) or " ", codes

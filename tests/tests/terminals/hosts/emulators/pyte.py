import pyte
from pyte import graphics
from pyte.screens import Char

from . import Cell

ATTRIBUTES = {"bold": 1, "italics": 3, "underscore": 4, "reverse": 7, "strikethrough": 9}
NAMED_COLORS = {name: code - 30 for code, name in graphics.FG_ANSI.items()}


class Screen(pyte.Screen):
    """A screen that keeps its answers."""

    replies = b""

    def write_process_input(self, data: str) -> None:
        self.replies += data.encode()

    def select_graphic_rendition(self, *attrs: int) -> None:
        """Keeps the bright colours, which pyte would store as bold and a dark colour."""
        rest = list(attrs)
        spelled: list[int] = []
        while rest:
            code = rest.pop(0)
            if code in (38, 48):
                length = 2 if rest[:1] == [5] else 4
                spelled += [code, *rest[:length]]
                del rest[:length]
            elif 90 <= code <= 97:
                spelled += [38, 5, code - 90 + 8]
            elif 100 <= code <= 107:
                spelled += [48, 5, code - 100 + 8]
            else:
                spelled.append(code)
        super().select_graphic_rendition(*spelled)


def color_codes(color: str, base: int) -> list[int]:
    if color in NAMED_COLORS:
        return [base + NAMED_COLORS[color]]
    return [base + 8, 2, *bytes.fromhex(color)]


def cell_of(char: Char) -> Cell:
    attributes = [code for name, code in ATTRIBUTES.items() if getattr(char, name)]
    return char.data, [*color_codes(char.fg, 30), *color_codes(char.bg, 40), *attributes]


class Terminal:
    def __init__(self, rows: int, cols: int) -> None:
        self.screen = Screen(cols, rows)
        self.stream = pyte.ByteStream(self.screen)

    def feed(self, data: bytes) -> bytes:
        self.screen.replies = b""
        self.stream.feed(data)
        return self.screen.replies

    def resize(self, rows: int, cols: int) -> None:
        self.screen.resize(rows, cols)

    def cells(self) -> list[list[Cell]]:
        rows = (self.screen.buffer[row] for row in range(self.screen.lines))
        return [[cell_of(row[col]) for col in range(self.screen.columns)] for row in rows]

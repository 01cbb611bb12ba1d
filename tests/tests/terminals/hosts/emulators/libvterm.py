"""libvterm, the emulator in Vim, Neovim and Emacs. The layout of a cell is that of version 0.1."""

import codecs
import ctypes
from ctypes import c_char, c_int, c_size_t, c_uint, c_uint8, c_uint32, c_void_p

from . import Cell

lib = ctypes.CDLL("libvterm.so.0")
lib.vterm_new.restype = lib.vterm_obtain_screen.restype = c_void_p
OUTPUT_CALLBACK = ctypes.CFUNCTYPE(None, c_void_p, c_size_t, c_void_p)

RIGHT_HALF = 0xFFFFFFFF
# The bit of each attribute, and its SGR code.
ATTRIBUTES = {0: 1, 1: 4, 3: 3, 4: 5, 5: 7, 6: 9}
IS_INDEXED, IS_DEFAULT = 1, 6


class Position(ctypes.Structure):
    _fields_ = (("row", c_int), ("col", c_int))


class ScreenCell(ctypes.Structure):
    _fields_ = (
        ("chars", c_uint32 * 6),
        ("width", c_char),
        ("attributes", c_uint),
        ("fg", c_uint8 * 4),
        ("bg", c_uint8 * 4),
    )


class Terminal:
    def __init__(self, rows: int, cols: int) -> None:
        self.rows, self.cols, self.replies = rows, cols, b""
        self.terminal = c_void_p(lib.vterm_new(rows, cols))
        self.screen = c_void_p(lib.vterm_obtain_screen(self.terminal))
        self.callback = OUTPUT_CALLBACK(self.keep_reply)
        # It garbles a character that is split across two writes.
        self.whole_chars = codecs.getincrementaldecoder("utf-8")()
        lib.vterm_set_utf8(self.terminal, 1)
        lib.vterm_output_set_callback(self.terminal, self.callback, None)
        lib.vterm_screen_enable_altscreen(self.screen, 1)
        lib.vterm_screen_reset(self.screen, 1)

    def keep_reply(self, start: int, length: int, _user: int) -> None:
        self.replies += ctypes.string_at(start, length)

    def feed(self, data: bytes) -> bytes:
        self.replies, data = b"", self.whole_chars.decode(data).encode()
        lib.vterm_input_write(self.terminal, data, c_size_t(len(data)))
        return self.replies

    def resize(self, rows: int, cols: int) -> None:
        self.rows, self.cols = rows, cols
        lib.vterm_set_size(self.terminal, rows, cols)

    def cells(self) -> list[list[Cell]]:
        return [[self.cell(row, col) for col in range(self.cols)] for row in range(self.rows)]

    def cell(self, row: int, col: int) -> Cell:
        cell = ScreenCell()
        lib.vterm_screen_get_cell(self.screen, Position(row, col), ctypes.byref(cell))
        if cell.chars[0] == RIGHT_HALF:
            return "", []
        codes = [code for bit, code in ATTRIBUTES.items() if cell.attributes >> bit & 1]
        for base, (kind, *levels) in [(38, cell.fg), (48, cell.bg)]:
            if not kind & IS_DEFAULT:
                codes += [base, 5, levels[0]] if kind & IS_INDEXED else [base, 2, *levels]
        return "".join(map(chr, cell.chars)).partition("\0")[0] or " ", codes

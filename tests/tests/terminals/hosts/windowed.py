"""Runs a command in a terminal that has a window: windowed.py TERMINAL COMMAND...

For each line of standard input it prints the text on the terminal's screen, and then NUL.
Each terminal is set up with no border, no bars, and colours that bold text does not change.
"""

import importlib
import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

ReadText = Callable[[], str]

FONT, FONT_PIXELS = "DejaVu Sans Mono", 11
BACKGROUND, FOREGROUND, *PALETTE = os.environ["COLORS"].split()


def gobject_library(name: str, version: str) -> ModuleType:
    """Loads one when it is needed, since only Debian 13 is sure to have it."""
    importlib.import_module("gi").require_version(name, version)
    return importlib.import_module(f"gi.repository.{name}")


def write(name: str, lines: list[str]) -> str:
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return str(path)


def konsole(command: list[str]) -> ReadText:
    Gio = gobject_library("Gio", "2.0")

    colors = {"Background": BACKGROUND, "Foreground": FOREGROUND}
    colors |= {f"{name}Intense": color for name, color in colors.items()}
    colors |= {f"Color{n % 8}{'Intense' * (n // 8)}": color for n, color in enumerate(PALETTE)}
    scheme = [f"[{name}]\nColor=#{color}" for name, color in colors.items()]
    write(".local/share/konsole/test.colorscheme", scheme)
    profile = [
        f"[Appearance]\nColorScheme=test\nFont={FONT},-1,{FONT_PIXELS},5,50,0,0,0,0,0",
        "[General]\nName=test\nTerminalMargin=0\nShowTerminalSizeHint=false",
        "[Scrolling]\nScrollBarPosition=2\nHighlightScrolledLines=false",
        "[Interaction Options]\nColorFilterEnabled=false\nUnderlineLinksEnabled=false",
    ]
    write(".local/share/konsole/test.profile", profile)

    daemon = ["dbus-daemon", "--session", "--print-address", f"--address=unix:dir={Path.cwd()}"]
    address = subprocess.Popen(daemon, stdout=subprocess.PIPE, text=True).stdout
    assert address
    os.environ["DBUS_SESSION_BUS_ADDRESS"] = address.readline().strip()
    options = ["--separate", "--hide-menubar", "--hide-tabbar", "--profile", "test"]
    name = f"org.kde.konsole-{start(['konsole', *options, '-e', *command])}"
    bus = Gio.bus_get_sync(Gio.BusType.SESSION)
    method = (name, "/Sessions/1", "org.kde.konsole.Session", "getAllDisplayedTextList")
    return lambda: "\n".join(bus.call_sync(*method, None, None, 0, -1).unpack()[0])


def kitty(command: list[str]) -> ReadText:
    settings = [
        f"font_family {FONT}\nfont_size {FONT_PIXELS * 0.75}",
        f"background #{BACKGROUND}\nforeground #{FOREGROUND}",
        *(f"color{index} #{color}" for index, color in enumerate(PALETTE)),
        "allow_remote_control socket-only\nupdate_check_interval 0\ncursor_blink_interval 0",
        "placement_strategy top-left\nresize_debounce_time 0\nsync_to_monitor no",
    ]
    control = str(Path("control").absolute())
    config = write("kitty.conf", settings)
    start(["kitty", f"--config={config}", f"--listen-on=unix:{control}", *command])

    def read() -> str:
        opening, closing = b"\x1bP@kitty-cmd", b"\x1b\\"
        request = {"cmd": "get-text", "version": [0, 26, 0], "payload": {"extent": "screen"}}
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(control)
            connection.sendall(opening + json.dumps(request).encode() + closing)
            reply = b""
            while not reply.endswith(closing) and (more := connection.recv(65536)):
                reply += more
        return str(json.loads(reply[len(opening) : -len(closing)])["data"])

    return read


def foot(command: list[str]) -> ReadText:
    """foot needs Wayland, so it runs in a compositor that has a window of its own."""
    text = Path("text").absolute()
    settings = [
        f"font={FONT}:pixelsize={FONT_PIXELS}\npad=0x0\nresize-delay-ms=0",
        f"[colors]\nbackground={BACKGROUND}\nforeground={FOREGROUND}",
        *(f"{['regular', 'bright'][n // 8]}{n % 8}={color}" for n, color in enumerate(PALETTE)),
        "[csd]\npreferred=none",
        f'[key-bindings]\npipe-visible=[sh -c "cat > {text}.part && mv {text}.part {text}"] F12',
    ]
    os.environ.update(WLR_BACKENDS="x11", WLR_RENDERER="pixman")
    start(["cage", "--", "foot", f"--config={write('foot.ini', settings)}", *command])

    def read() -> str:
        text.unlink(missing_ok=True)
        subprocess.run(["xdotool", "key", "--delay=0", "F12"], check=True)
        deadline = time.monotonic() + 30
        while not text.exists() and time.monotonic() < deadline:
            time.sleep(0.002)
        return text.read_text()

    return read


def vte(command: list[str]) -> None:
    """VTE is a widget, so it runs in this process, and its main loop reads the requests."""
    Gtk, Gdk = gobject_library("Gtk", "3.0"), gobject_library("Gdk", "3.0")
    GLib, Pango = gobject_library("GLib", "2.0"), gobject_library("Pango", "1.0")
    Vte = gobject_library("Vte", "2.91")

    def rgba(color: str) -> object:
        return Gdk.RGBA(*(level / 255 for level in bytes.fromhex(color)))

    def on_request(*_: object) -> bool:
        if not answer(lambda: str(terminal.get_text_format(Vte.Format.TEXT))):
            Gtk.main_quit()
        return True

    terminal = Vte.Terminal(font_desc=Pango.FontDescription(f"{FONT} {FONT_PIXELS}px"))
    terminal.set_colors(rgba(FOREGROUND), rgba(BACKGROUND), [rgba(it) for it in PALETTE])
    terminal.spawn_async(0, None, command, None, GLib.SpawnFlags.SEARCH_PATH, None, None, -1, None)
    window = Gtk.Window()
    window.add(terminal)
    window.show_all()
    GLib.io_add_watch(0, GLib.PRIORITY_DEFAULT, GLib.IO_IN | GLib.IO_HUP, on_request)
    Gtk.main()


def start(command: list[str]) -> int:
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sys.stderr).pid


def answer(read: ReadText) -> bool:
    """Answers one request, unless standard input has ended."""
    if is_asked := bool(sys.stdin.readline()):
        print(read(), end="\0", flush=True)
    return is_asked


def main() -> None:
    name, *command = sys.argv[1:]
    if name == "vte":
        return vte(command)
    read = {"konsole": konsole, "kitty": kitty, "foot": foot}[name](command)
    while answer(read):
        pass


if __name__ == "__main__":
    main()

"""xterm.js, in a Node.js process that answers each line of JSON with another."""

import json
import subprocess
from pathlib import Path
from typing import Any

from . import Cell


class Terminal:
    def __init__(self, rows: int, cols: int) -> None:
        script = Path(__file__).with_suffix(".cjs")
        self.node = subprocess.Popen(
            ["node", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.resize(rows, cols)

    def call(self, *request: object) -> Any:
        assert self.node.stdin and self.node.stdout
        self.node.stdin.write(json.dumps(request).encode() + b"\n")
        self.node.stdin.flush()
        return json.loads(self.node.stdout.readline())

    def feed(self, data: bytes) -> bytes:
        return str(self.call("feed", data.hex())).encode()

    def resize(self, rows: int, cols: int) -> None:
        self.call("resize", rows, cols)

    def cells(self) -> list[list[Cell]]:
        return list(self.call("cells"))

    def transcript(self) -> str:
        return str(self.call("transcript"))

#!/usr/bin/env python3
"""Many served shells: `ttyflow serve` beside ttyd, and beside sshd with tmux. Linux only.

Usage: shells.py TTYFLOW TTYD [COUNT]. Every server listens on loopback.
"""

import os
import re
import resource
import selectors
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from shlex import join

LOOPBACK = "127.0.0.1"
ENVIRONMENT = {"LANG": "C.UTF-8", "PATH": os.environ["PATH"], "TERM": "xterm-256color"}
SHELL = ["env", "PS1=READY>", "HISTFILE=", "bash", "--norc", "--noprofile"]
# It fills a history of 2,000 rows. The command's own echo does not hold the last word.
PRINT = b"seq -f '%070g' 2100; echo FULL$((40+2))\r"
# No escape sequence holds this key, so its arrival is its echo.
KEY = b"_"
KEYS_EACH = 15
REPLIES = {b"\x1b[5n": b"\x1b[0n", b"\x1b[6n": b"\x1b[1;1R", b"\x1b[c": b"\x1b[?62;22c"}
QUERY = re.compile(b"|".join(map(re.escape, REPLIES)))
PATIENCE = 120


class Client:
    """An 80x24 terminal on a socket. It answers the commonest queries, and keeps what it is sent."""

    def __init__(self, link: socket.socket) -> None:
        self.link = link
        self.shown = b""
        self.typed_at: float | None = None

    def send(self, keys: bytes) -> None:
        self.link.sendall(keys)

    def unwrap(self, data: bytes) -> bytes:
        return data

    def receive(self) -> None:
        if not (data := self.link.recv(65536)):
            sys.exit(f"a client was disconnected after {self.shown[-200:]!r}")
        output = self.unwrap(data)
        self.shown = self.shown[-4096:] + output
        if queries := QUERY.findall(output):
            self.send(b"".join(REPLIES[query] for query in queries))


class WebClient(Client):
    """Speaks WebSocket, with no compression. ttyd starts each message with its `kind`."""

    def __init__(self, port: int, path: str, hello: bytes, kind: bytes = b"") -> None:
        super().__init__(socket.create_connection((LOOPBACK, port)))
        self.link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.kind, self.unparsed = kind, b""
        protocol = "Sec-WebSocket-Protocol: tty\r\n" if kind else ""
        self.link.sendall(
            f"GET {path} HTTP/1.1\r\nHost: {LOOPBACK}:{port}\r\nConnection: Upgrade\r\n"
            f"Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n{protocol}"
            f"Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode()
        )
        if b" 101 " not in (answer := self.link.recv(4096)):
            sys.exit(f"a WebSocket was refused: {answer!r}")
        self.send_frame(1, hello)

    def send_frame(self, opcode: int, payload: bytes) -> None:
        """The mask is zero, and the payload must be shorter than 126 bytes."""
        self.link.sendall(bytes([0x80 | opcode, 0x80 | len(payload), 0, 0, 0, 0]) + payload)

    def send(self, keys: bytes) -> None:
        self.send_frame(2, self.kind + keys)

    def unwrap(self, data: bytes) -> bytes:
        rest, output = self.unparsed + data, b""
        while len(rest) >= 2:
            start = {126: 4, 127: 10}.get(rest[1], 2)
            end = start + (int.from_bytes(rest[2:start]) if start > 2 else rest[1])
            if len(rest) < end:
                break
            opcode, payload, rest = rest[0] & 15, rest[start:end], rest[end:]
            if opcode == 9:
                self.send_frame(10, payload)
            elif opcode == 2 and payload.startswith(self.kind):
                output += payload[len(self.kind) :]
        self.unparsed = rest
        return output


class Bench:
    """One server's processes and its clients. All of them end with it."""

    def __init__(self, stack: ExitStack) -> None:
        self.stack = stack
        self.folder = stack.enter_context(tempfile.TemporaryDirectory())
        self.servers: list[int] = []
        self.clients: list[Client] = []
        self.selector = stack.enter_context(selectors.DefaultSelector())
        self.key = f"{self.folder}/key"
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.key], check=True)
        with socket.create_server((LOOPBACK, 0)) as listener:
            self.port: int = listener.getsockname()[1]

    def start(self, command: list[str], link: socket.socket | None = None) -> int:
        stream = link.fileno() if link else subprocess.DEVNULL
        process = subprocess.Popen(command, env=ENVIRONMENT, stdin=stream, stdout=stream)
        self.stack.callback(process.wait)
        self.stack.callback(process.terminate)
        return process.pid

    def serve(self, command: list[str]) -> None:
        self.servers.append(self.start(command))
        time.sleep(2)

    def ssh(self, *command: str) -> Client:
        ours, theirs = socket.socketpair()
        ssh = ["ssh", "-tt", "-F", "none", "-i", self.key, "-p", str(self.port)]
        ssh += ["-o", "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile=/dev/null"]
        # The default of some versions takes a tenth of a second, and keeps more memory.
        ssh += ["-o", "KexAlgorithms=curve25519-sha256", "-o", "LogLevel=QUIET"]
        with theirs:
            self.start([*ssh, LOOPBACK, *command], theirs)
        return Client(ours)

    def add(self, client: Client) -> None:
        self.stack.enter_context(client.link)
        self.selector.register(client.link, selectors.EVENT_READ, client)
        self.clients.append(client)
        self.wait_for(client, b"READY>")

    def poll(self, seconds: float) -> Iterator[Client]:
        for ready, _ in self.selector.select(seconds):
            ready.data.receive()
            yield ready.data

    def settle(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            list(self.poll(0.1))

    def wait_for(self, client: Client, text: bytes) -> None:
        deadline = time.monotonic() + PATIENCE
        while text not in client.shown:
            if time.monotonic() > deadline:
                sys.exit(f"no {text!r} in {client.shown!r}")
            list(self.poll(0.1))

    def processes(self) -> Iterator[Path]:
        """The servers and all that they have started, but for the shells."""
        waiting = [Path(f"/proc/{pid}") for pid in self.servers]
        while waiting:
            process = waiting.pop()
            with suppress(FileNotFoundError, ProcessLookupError):
                for children in process.glob("task/*/children"):
                    waiting += [Path("/proc", pid) for pid in children.read_text().split()]
                if (process / "comm").read_text() != "bash\n":
                    yield process

    def kilobytes(self) -> float:
        """Private and shared pages that are no file's, each counted once, and page tables."""
        self.settle(2)
        text = "".join(
            (process / name).read_text()
            for process in self.processes()
            for name in ("smaps_rollup", "status")
        )
        return sum(map(int, re.findall(r"(?:Pss_Anon|Pss_Shmem|VmPTE):\s+(\d+)", text))) * 1.024

    def processor_seconds(self) -> float:
        tasks = (task for it in self.processes() for task in it.glob("task/*/schedstat"))
        return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9

    def echoes(self) -> list[float]:
        """The clients take turns, so that each types a key a second. Gives milliseconds."""
        waits: list[float] = []
        count, sent, start = len(self.clients), 0, time.monotonic()
        while len(waits) < count * KEYS_EACH:
            now, client = time.monotonic(), self.clients[sent % count]
            if now > start + KEYS_EACH + PATIENCE:
                sys.exit("a key was never echoed")
            if sent < count * KEYS_EACH and now >= start + sent / count and not client.typed_at:
                client.shown, client.typed_at, sent = b"", now, sent + 1
                client.send(KEY)
            for client in self.poll(0.001):
                if client.typed_at and KEY in client.shown:
                    waits.append((time.monotonic() - client.typed_at) * 1e3)
                    client.typed_at = None
        return waits


# Starts a server, and returns what connects a client to it.
Setup = Callable[[Bench], Callable[[], Client]]


def setups(ttyflow: str, ttyd: str, count: int) -> dict[str, Setup]:
    serve = [ttyflow, "serve", "--quiet", "--max-connections-per-address", str(count + 10)]

    def ttyflow_web(bench: Bench) -> Callable[[], Client]:
        bench.serve([*serve, "--web", str(bench.port), "--anyone-may-enter", "--", *SHELL])
        return lambda: WebClient(bench.port, "/", b"resize 80x24")

    def ttyd_web(bench: Bench) -> Callable[[], Client]:
        bench.serve([ttyd, "-i", LOOPBACK, "-p", str(bench.port), "-W", "-d", "1", *SHELL])
        return lambda: WebClient(bench.port, "/ws", b'{"columns":80,"rows":24}', kind=b"0")

    def ttyflow_ssh(bench: Bench) -> Callable[[], Client]:
        keys = ["--host-key", bench.key, "--authorized-keys", f"{bench.key}.pub"]
        bench.serve([*serve, "--ssh", str(bench.port), *keys, "--", *SHELL])
        return bench.ssh

    def sshd_with_tmux(bench: Bench) -> Callable[[], Client]:
        tmux, settings = ["tmux", "-S", f"{bench.folder}/socket"], Path(bench.folder, "settings")
        settings.write_text("set -g status off\nset -g history-limit 2000\n")
        bench.serve([*tmux, "-f", str(settings), "-D"])
        if os.geteuid() == 0:
            # As root, sshd needs this folder, which is otherwise made when its service starts.
            Path("/run/sshd").mkdir(exist_ok=True)
        options = [f"ListenAddress={LOOPBACK}:{bench.port}", f"AuthorizedKeysFile={bench.key}.pub"]
        options += ["StrictModes=no", "PasswordAuthentication=no", "PidFile=none"]
        sshd = ["/usr/sbin/sshd", "-D", "-f", "/dev/null", "-h", bench.key]
        bench.serve([*sshd, *(f"-o{option}" for option in options)])
        return lambda: bench.ssh(join(["exec", *tmux, "new", *SHELL]))

    return {
        "ttyflow, web": ttyflow_web,
        "ttyd": ttyd_web,
        "ttyflow, SSH": ttyflow_ssh,
        "sshd with tmux": sshd_with_tmux,
    }


@contextmanager
def new_bench() -> Iterator[Bench]:
    with ExitStack() as stack:
        yield Bench(stack)


def measure(setup: Setup, count: int) -> str:
    with new_bench() as bench:
        connect = setup(bench)
        empty = bench.kilobytes()
        for _ in range(count):
            bench.add(connect())
        at_prompt = (bench.kilobytes() - empty) / count
        for client in bench.clients:
            client.send(PRINT)
            bench.wait_for(client, b"FULL42")
        with_history = (bench.kilobytes() - empty) / count
        used = bench.processor_seconds()
        waits = bench.echoes()
        cost = (bench.processor_seconds() - used) / len(waits) * 1e6
    median, slow = statistics.median(waits), statistics.quantiles(waits, n=100)[-1]
    memory = f"{at_prompt:,.0f} kB | {with_history:,.0f} kB"
    return f"{memory} | {median:.2f} ms | {slow:.2f} ms | {cost:.0f} µs"


def main() -> None:
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    count = int(sys.argv[3]) if len(sys.argv) == 4 else 200
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 16384), most_files))
    columns = "Memory each | With history | Median echo | 99th percentile | Processor time a key"
    print(f"| {count} shells | {columns} |\n|---|--:|--:|--:|--:|--:|")
    for name, setup in setups(sys.argv[1], sys.argv[2], count).items():
        print(f"| {name} | {measure(setup, count)} |", flush=True)


if __name__ == "__main__":
    main()

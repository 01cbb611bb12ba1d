"use strict";

// Every server takes a message of this size, whatever its limit.
const MESSAGE_SIZE = 1024;
// Proxies drop a connection that has been silent for a minute.
const KEEPALIVE_MS = 30_000;
// A server that can resume says something every 4 seconds, so after this long the network is gone.
const SILENCE_MS = 10_000;
// The wait between attempts to resume doubles from the first of these to the second.
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5_000;
// The server starts to count its resume time only once it has noticed the break itself.
const SERVER_LAG_MS = 20 * 60_000;
// The close code of a connection that ended with no close frame.
const ABNORMAL_CLOSURE = 1006;

function report(text) {
  document.getElementById("status").textContent = text;
}

// The 16 colours of the palette, by the names that xterm.js has for them.
const COLOR_NAMES = [
  "black", "red", "green", "yellow", "blue", "magenta", "cyan", "white",
  "brightBlack", "brightRed", "brightGreen", "brightYellow",
  "brightBlue", "brightMagenta", "brightCyan", "brightWhite",
];

// The server puts its settings in the element's data attributes.
function appearance({ fontFamily, fontSize, foreground, background, palette }) {
  const theme = foreground ? { foreground, background, cursor: foreground, cursorAccent: background } : {};
  // The default selection is translucent white, which a light background hides.
  if (foreground) theme.selectionBackground = `${foreground}4d`;
  palette?.split(" ").forEach((color, index) => (theme[COLOR_NAMES[index]] = color));
  return { theme, fontFamily: fontFamily ?? "ui-monospace, monospace", fontSize: Number(fontSize ?? 15) };
}

// `navigator.clipboard` exists only on HTTPS and localhost. The older way works everywhere.
async function copy(text) {
  if (await navigator.clipboard?.writeText(text).then(() => true, () => false)) return true;
  const supply = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
    event.stopPropagation();
  };
  document.addEventListener("copy", supply, true);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", supply, true);
  return isCopied;
}

// OSC 52 sets the clipboard. A request to read it is never answered.
function allowClipboardWrites(terminal) {
  // A browser may allow a write only while the user acts, so one that fails is tried once more then.
  let waiting = null;
  const retry = () => {
    if (waiting !== null) copy(waiting);
    waiting = null;
  };
  document.addEventListener("keydown", retry, true);
  document.addEventListener("click", retry, true);
  terminal.parser.registerOscHandler(52, (data) => {
    let bytes;
    try {
      bytes = Uint8Array.from(atob(data.slice(data.indexOf(";") + 1)), (byte) => byte.charCodeAt(0));
    } catch {
      return true;
    }
    const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
    copy(text).then((isCopied) => (waiting = isCopied ? null : text));
    return true;
  });
}

// The add-on is optional. It has sixel too, but only iTerm2's images are scaled to the cells, whose
// size in a browser is seldom a whole number of pixels. So the page says that it has those.
function allowImages(terminal) {
  if (!window.ImageAddon) return;
  terminal.loadAddon(new ImageAddon.ImageAddon());
  terminal.parser.registerCsiHandler({ prefix: ">", final: "q" }, () => {
    terminal.input("\x1bP>|xterm.js(6.0.0)\x1b\\", false);
    return true;
  });
  terminal.parser.registerOscHandler(1337, (data) => {
    if (data !== "Capabilities") return false;
    terminal.input("\x1b]1337;Capabilities=FSx\x1b\\", false);
    return true;
  });
}

function openTerminal() {
  const element = document.getElementById("terminal");
  const terminal = new Terminal({ allowProposedApi: true, ...appearance(element.dataset) });
  document.body.style.background = element.dataset.background ?? "";
  allowClipboardWrites(terminal);
  allowImages(terminal);
  const fit = new FitAddon.FitAddon();
  terminal.loadAddon(fit);
  terminal.onTitleChange((title) => (document.title = title));
  terminal.open(element);
  fit.fit();
  new ResizeObserver(() => fit.fit()).observe(element);
  terminal.focus();
  return terminal;
}

// A script cannot see why a WebSocket was refused, but a POST is refused for the same reasons.
async function findRefusal() {
  // `fetch` refuses a URL with a password in it, which `location.href` can be.
  const url = location.origin + location.pathname + location.search;
  try {
    const response = await fetch(url, { method: "POST", signal: AbortSignal.timeout(SILENCE_MS) });
    return response.ok ? null : { status: response.status, text: await response.text() };
  } catch {
    return null;
  }
}

// The server takes a resumed terminal for a new one, so undo what the broken connection left on.
function resetModes(terminal) {
  const cancelSequence = "\x18";
  const freshLine = terminal.buffer.active.type === "alternate" ? "\x1b[?1049l" : "\r\n";
  const softReset = "\x1b[!p";
  const reportsOff = "\x1b[?1000;1002;1003;1004;1006;2004;2026l";
  const linkAndPaletteOff = "\x1b]8;;\x07\x1b]104\x07";
  terminal.write(cancelSequence + softReset + reportsOff + linkAndPaletteOff + freshLine);
}

// A terminal's way to its session, over one socket after another.
class Connection {
  #terminal;
  #socket = null;
  // What is typed while the first socket opens waits here.
  #early = [];
  // Both are set if the server can resume. The token is stored nowhere else, so it ends with the page.
  #token = null;
  #resumeMs = 0;
  // When the first attempt to resume began, until one succeeds.
  #lostAt = null;
  #retryMs = FIRST_RETRY_MS;
  // The wait for a message, or for the next attempt.
  #timer = null;
  #hasEnded = false;

  constructor(terminal) {
    this.#terminal = terminal;
    terminal.onResize(() => this.#sendSize());
    terminal.onData((text) => this.#sendBytes(new TextEncoder().encode(text)));
    // The oldest kind of mouse report is not UTF-8.
    terminal.onBinary((text) => this.#sendBytes(Uint8Array.from(text, (byte) => byte.charCodeAt(0))));
    setInterval(() => this.#send("keepalive"), KEEPALIVE_MS);
    window.addEventListener("online", () => {
      if (this.#lostAt !== null && !this.#hasEnded) this.#open();
    });
    this.#open();
  }

  #open() {
    const scheme = location.protocol === "https:" ? "wss" : "ws";
    const socket = new WebSocket(`${scheme}://${location.host}${location.pathname}${location.search}`);
    socket.binaryType = "arraybuffer";
    this.#abandonSocket();
    this.#socket = socket;
    this.#expectMessage();

    let hasOpened = false;
    socket.onopen = () => {
      hasOpened = true;
      socket.send(this.#token ? `resume ${this.#token}` : "resume");
      this.#sendSize();
      this.#early.splice(0).forEach((message) => socket.send(message));
    };
    socket.onmessage = (event) => this.#receive(event.data);
    socket.onclose = async (event) => {
      if (hasOpened && (event.code !== ABNORMAL_CLOSURE || !this.#token)) {
        return this.#end(event.reason || "The connection was lost.");
      }
      const refusal = hasOpened ? null : await findRefusal();
      if (socket !== this.#socket) return;
      // A server that is full, or a proxy that cannot reach it, may do better later.
      if (this.#token && ![401, 403].includes(refusal?.status)) this.#retry();
      else this.#end(refusal?.text ?? "The server cannot be reached.");
    };
  }

  // An open socket is not closed, since that could still reach the server and end the session.
  // The server closes it once the session has been resumed.
  #abandonSocket() {
    const socket = this.#socket;
    if (!socket) return;
    socket.onopen = socket.onmessage = socket.onclose = null;
    if (socket.readyState === WebSocket.CONNECTING) socket.close();
    this.#socket = null;
  }

  #receive(data) {
    if (typeof data === "string") {
      const [word, token, seconds] = data.split(" ");
      if (word === "session") {
        this.#token = token;
        this.#resumeMs = seconds * 1000;
      }
    } else {
      if (this.#lostAt !== null) {
        resetModes(this.#terminal);
        report("");
        this.#lostAt = null;
        this.#retryMs = FIRST_RETRY_MS;
      }
      this.#terminal.write(new Uint8Array(data));
    }
    this.#expectMessage();
  }

  #expectMessage() {
    clearTimeout(this.#timer);
    if (this.#token) this.#timer = setTimeout(() => this.#retry(), SILENCE_MS);
  }

  #retry() {
    this.#abandonSocket();
    clearTimeout(this.#timer);
    this.#lostAt ??= Date.now();
    if (Date.now() - this.#lostAt > this.#resumeMs + SERVER_LAG_MS) return this.#end("The connection was lost.");
    report("The connection was lost. Reconnecting…");
    // Spread out, so that the clients of a proxy that restarts do not all come back at once.
    this.#timer = setTimeout(() => this.#open(), this.#retryMs * (0.5 + Math.random() / 2));
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }

  #end(reason) {
    this.#hasEnded = true;
    clearTimeout(this.#timer);
    report(`${reason} Reload the page to connect again.`);
  }

  // Keys typed during a break are dropped, since the user cannot see what they would do.
  #send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(message);
    else if (this.#socket?.readyState === WebSocket.CONNECTING && !this.#token) this.#early.push(message);
  }

  #sendSize() {
    const { cols, rows, element } = this.#terminal;
    const { clientWidth, clientHeight } = element.querySelector(".xterm-screen");
    this.#send(`resize ${cols}x${rows} ${clientWidth}x${clientHeight}`);
  }

  #sendBytes(bytes) {
    for (let start = 0; start < bytes.length; start += MESSAGE_SIZE) {
      this.#send(bytes.subarray(start, start + MESSAGE_SIZE));
    }
  }
}

// That notice stays only if this file was refused, as when the server is at a limit.
document.getElementById("loading").remove();
if (window.Terminal && window.FitAddon) {
  window.terminal = openTerminal();
  new Connection(window.terminal);
} else {
  report("xterm.js could not be loaded. Try again in a moment.");
}

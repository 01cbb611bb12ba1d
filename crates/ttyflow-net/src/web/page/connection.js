// A terminal's way to its session, over one socket after another. `Transport::web` has the messages.

// Proxies drop a connection on which the client has been silent for a minute.
const KEEPALIVE_MS = 30_000;
// The server says something every 2 seconds, so after this long the network is gone.
const SILENCE_MS = 5_000;
// Opening takes several round trips, and perhaps a slow login.
const OPENING_MS = 10_000;
// The wait between attempts to resume doubles from the first of these to the second.
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5_000;
// The server starts to count its resume time only once it has noticed the break itself.
const SERVER_LAG_MS = 20 * 60_000;
// How many bytes of keys are taken during one break.
const MAX_TYPED_AHEAD = 64 * 1024;

// Close codes: the connection ended with no close frame, the server refuses, the page may return.
const [ABNORMAL_CLOSURE, POLICY_VIOLATION, MAY_RETURN] = [1006, 1008, 4000];

const UNREACHABLE = "The server cannot be reached.";

class Connection {
  #terminal;
  #keyboard;
  #layout;
  /** @type {"opening" | "open" | "broken" | "away" | "ended"} It is away while the page is not shown. */
  #state = "opening";
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {Output | null} Set once the server has greeted the socket. */
  #output = null;
  /** @type {Promise<void> | undefined} Until then, an earlier socket's output is still coming through. */
  #drained;
  /** @type {WebSocket | null} The socket whose output xterm.js is reading, and so is replying to. */
  #asker = null;
  /** @type {Session | null} Null if the server cannot resume. */
  #session = null;
  #keys = new KeyQueue();
  /** The bytes that have been typed since the connection was last open. */
  #typedAhead = 0;
  /** Whether the session was found in the tab's storage, and has yet to be heard of. */
  #isRestored = false;
  #lostAt = 0;
  #retryMs = FIRST_RETRY_MS;
  /** The wait for a message, or for the next attempt. */
  #timer = 0;

  /**
   * @param {Xterm} terminal
   * @param {Keyboard} keyboard
   * @param {Layout} layout
   */
  constructor(terminal, keyboard, layout) {
    this.#terminal = terminal;
    this.#keyboard = keyboard;
    this.#layout = layout;
    terminal.onResize(() => this.#sendSize());
    setInterval(() => this.#send("keepalive"), KEEPALIVE_MS);
    addEventListener("online", () => this.#state === "broken" && this.#session && this.#open());
    addEventListener("beforeunload", (event) => {
      const hasSession = this.#state === "open" || this.#state === "broken";
      if (hasSession && !this.#save()) event.preventDefault();
    });
    // A phone may discard a hidden page with no further event.
    document.addEventListener("visibilitychange", () => {
      if (this.#state !== "away") void (document.hidden ? this.#save() : takeSavedTab());
    });
    addEventListener("pagehide", () => this.#leave());
    // Another page in this tab may have used the session since, so one that was kept starts anew.
    addEventListener("pageshow", () => this.#state === "away" && location.reload());

    const saved = takeSavedTab();
    if (saved) {
      [this.#session, this.#isRestored] = [saved.session, true];
      Object.assign(this.#keys, saved.keys);
      terminal.write(saved.history);
    }
    this.#open();
  }

  /**
   * Sends what the user has done, exactly once. During a break it waits.
   * @param {Uint8Array} bytes
   */
  type(bytes) {
    if (this.#state === "ended") return;
    if (this.#state !== "open") {
      // The count goes on past the limit, so that nothing is taken after a gap.
      this.#typedAhead += bytes.length;
      if (this.#typedAhead > MAX_TYPED_AHEAD) return this.#showBreak();
    }
    const messages = this.#keys.push(bytes);
    if (this.#output) this.#sendKeys(messages);
  }

  /**
   * Sends what the terminal says by itself, which would mean nothing on another connection.
   * @param {string} text
   */
  reply(text) {
    if (this.#output && this.#asker === this.#socket) this.#send(`once ${text}`);
  }

  #open() {
    this.#dropSocket();
    const scheme = location.protocol === "https:" ? "wss" : "ws";
    const socket = new WebSocket(`${scheme}://${location.host}${location.pathname}${QUERY}`);
    socket.binaryType = "arraybuffer";
    this.#socket = socket;
    this.#timer = setTimeout(() => this.#onSilence(), OPENING_MS);

    let hasOpened = false;
    socket.onopen = async () => {
      hasOpened = true;
      await this.#drained;
      if (socket === this.#socket) this.#start();
    };
    socket.onmessage = ({ data }) => this.#receive(data);
    socket.onclose = async ({ code, reason }) => {
      if (code === POLICY_VIOLATION && this.#isRestored) return this.#startAfresh();
      if (hasOpened && (code !== ABNORMAL_CLOSURE || !this.#session)) {
        return this.#end(reason || "The connection was lost.");
      }
      if (hasOpened) return this.#retry();
      const refusal = await findRefusal();
      if (socket === this.#socket) this.#onRefused(refusal);
    };
  }

  /** @param {Refusal | null} refusal */
  #onRefused(refusal) {
    if (refusal?.status === 403) forgetSecret();
    // A server that is full, or a proxy that cannot reach it, may do better later.
    if (this.#session && refusal?.status !== 401 && refusal?.status !== 403) this.#retry(refusal !== null);
    else this.#end(refusal?.text ?? UNREACHABLE);
  }

  /**
   * Each WebSocket that fails makes the browser put the next one off for longer, in Firefox by up to
   * a minute. So while the server is out of reach, the page tries with plain requests.
   */
  async #openIfReachable() {
    const timer = this.#timer;
    const refusal = await findRefusal();
    if (timer !== this.#timer || this.#state !== "broken") return;
    if (refusal) this.#onRefused(refusal);
    else this.#open();
  }

  #start() {
    const fields = new URLSearchParams({ widths: "" });
    if (CAN_INFLATE) fields.set("deflate", "");
    if (this.#session) {
      for (const name of /** @type {const} */ (["token", "connection", "received"])) {
        fields.set(name, String(this.#session[name]));
      }
    }
    this.#socket?.send(`start ${fields}`);
    this.#socket?.send(describeSize(this.#terminal));
  }

  /** @param {string | ArrayBuffer} message */
  #receive(message) {
    if (typeof message === "string") {
      const [word, rest] = message.split(" ");
      if (word === "started") this.#onStarted(new URLSearchParams(rest));
      if (word === "ack" && this.#session) this.#keys.acknowledge(Number(rest));
      if (word === "more") this.#output?.expectMore();
    } else {
      this.#output?.push(message);
    }
    if (this.#state !== "open") this.#onHeard();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#onSilence(), SILENCE_MS);
  }

  /** @param {URLSearchParams} fields */
  #onStarted(fields) {
    const [socket, token, number] = [this.#socket, fields.get("token"), (name = "") => Number(fields.get(name))];
    const [resumeMs, connection] = [number("seconds") * 1000, number("connection")];
    const session = token ? { token, resumeMs, connection, received: 0, shown: 0 } : null;
    [this.#session, this.#isRestored] = [session, false];
    // This takes its turn behind the old connection's output, which xterm.js may still be reading.
    this.#terminal.write("", () => (this.#asker = socket));
    /** @param {Uint8Array} bytes */
    const deliver = (bytes) => {
      // In one write with the modes that replace them, so that no key or paste is encoded in between.
      const output = session?.received === 0 ? concatenate([new TextEncoder().encode(RESET_MODES), bytes]) : bytes;
      if (session) session.received += bytes.length;
      this.#terminal.write(output, () => session && (session.shown += bytes.length));
    };
    this.#output = new Output(fields.has("deflate"), deliver, () => this.#end("The server's output was damaged."));

    this.#keys.acknowledge(number("keys"));
    // The server ends a paste at a break, and would take the rest of it for keys.
    if (this.#keys.messages[0]?.continuesPaste) this.#send(`once ${PASTE_START}`);
    this.#sendKeys(this.#keys.messages);
    this.#sendSize();
  }

  #onHeard() {
    const hasRefused = this.#typedAhead > MAX_TYPED_AHEAD;
    [this.#state, this.#typedAhead, this.#retryMs] = ["open", 0, FIRST_RETRY_MS];
    const dismiss = () => {
      showNotice("");
      this.#terminal.focus();
    };
    if (hasRefused) showNotice("Connected again. The last of what you typed was not sent.", { label: "OK", run: dismiss });
    else showNotice("");
    this.#layout.hold(false);
  }

  #onSilence() {
    if (this.#session) return this.#retry();
    // There is no other way to the session, and TCP loses nothing if the network comes back.
    if (this.#state === "open") this.#state = "broken";
    this.#showBreak();
  }

  #retry(isOutOfReach = false) {
    this.#dropSocket();
    if (this.#state !== "broken") [this.#state, this.#lostAt] = ["broken", Date.now()];
    const patience = (this.#session?.resumeMs ?? 0) + SERVER_LAG_MS;
    if (Date.now() - this.#lostAt > patience) return this.#end("The connection was lost.");
    this.#showBreak();
    // Spread out, so that the clients of a proxy that restarts do not all come back at once.
    const attempt = () => (isOutOfReach ? this.#openIfReachable() : this.#open());
    this.#timer = setTimeout(attempt, this.#retryMs * (0.5 + Math.random() / 2));
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
  }

  #showBreak() {
    const what = this.#session ? "The connection was lost. Reconnecting…" : "The server is not answering.";
    const keys = this.#typedAhead > MAX_TYPED_AHEAD ? "Too much is waiting, so no more keys are taken." : "Your keys are kept.";
    showNotice(`${what} ${keys}`);
    this.#layout.hold(true);
  }

  /** The session in the tab's storage has ended meanwhile. Its keys are not for a new one. */
  #startAfresh() {
    [this.#state, this.#session, this.#isRestored, this.#keys] = ["opening", null, false, new KeyQueue()];
    // In its turn, since xterm.js may still be reading the history.
    this.#terminal.write("\x1bc");
    this.#open();
  }

  /** @param {string} reason */
  #end(reason) {
    this.#dropSocket();
    [this.#state, this.#session] = ["ended", null];
    takeSavedTab();
    this.#keyboard.isConnected = false;
    // The main screen can shrink for the notice, since the rows that it loses go into its history.
    const settle = () => this.#layout.hold(this.#terminal.buffer.active.type === "alternate");
    // A broken connection leaves the mouse tracked, and then the last screen could not be selected.
    void Promise.resolve(this.#drained).then(() => this.#terminal.write(REPORTS_OFF, settle));
    showEnd(reason);
    this.#layout.hold(true);
  }

  /** Tells whether a later page in this tab will find the session. */
  #save() {
    if (!this.#session) return false;
    // What xterm.js has yet to read goes with this page.
    const session = { ...this.#session, received: this.#session.shown };
    return saveTab({ session, keys: this.#keys, history: describeHistory(this.#terminal) });
  }

  /** The browser may keep the page for Back, but its socket must not stay open with nobody behind it. */
  #leave() {
    if (this.#state === "away" || this.#state === "ended") return;
    if (!this.#session) return this.#end("The session ended when you left the page.");
    this.#save();
    this.#dropSocket();
    this.#state = "away";
  }

  #dropSocket() {
    clearTimeout(this.#timer);
    const socket = this.#socket;
    if (!socket) return;
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close(MAY_RETURN);
    this.#drained = this.#output?.drained() ?? this.#drained;
    this.#socket = this.#output = null;
  }

  /** @param {KeyMessage[]} messages */
  #sendKeys(messages) {
    for (const { bytes } of messages) this.#send(Uint8Array.from(bytes));
    // With no way back, there is no use in keeping them.
    if (!this.#session) this.#keys = new KeyQueue();
  }

  #sendSize() {
    this.#send(describeSize(this.#terminal));
  }

  /** @param {string | Uint8Array<ArrayBuffer>} message */
  #send(message) {
    if (this.#output && this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(message);
  }
}

const REPORTS_OFF = "\x1b[?1000;1002;1003;1004;1006;1016;2004;2026l";

// The server takes a resumed terminal for a new one, so this undoes what the old connection left on:
// the alternate screen, what a soft reset covers, the reports, a link and the palette.
// Leaving the alternate screen moves the cursor to where it was saved. Each screen saves its own, so
// saving first keeps the cursor of a terminal that is on the main screen already.
const RESET_MODES = `\x1b7\x1b[?1049l\x1b[!p${REPORTS_OFF}\x1b]8;;\x07\x1b]104\x07`;

/** @param {Xterm} terminal */
function describeSize(terminal) {
  const { clientWidth, clientHeight } = screenOf(terminal);
  return `resize ${terminal.cols}x${terminal.rows} ${clientWidth}x${clientHeight}`;
}

/** @typedef {{ status?: number, text: string }} Refusal */

/**
 * A script cannot see why a WebSocket was refused, but a POST is refused for the same reasons.
 * @returns {Promise<Refusal | null>}
 */
async function findRefusal() {
  // `fetch` refuses a URL with a password in it, which `location.href` can be.
  const url = location.origin + location.pathname + QUERY;
  try {
    const response = await fetch(url, { method: "POST", signal: AbortSignal.timeout(OPENING_MS) });
    return response.ok ? null : { status: response.status, text: await response.text() };
  } catch {
    return { text: UNREACHABLE };
  }
}

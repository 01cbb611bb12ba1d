// Decides whose a key is: the application's, the clipboard's or the browser's.

// An application may push flags without end.
const MAX_PUSHED_FLAGS = 16;
// The longest that flags outlive a reset.
const LINGER_MS = 5_000;

class Keyboard {
  #terminal;
  #sendQuietly;
  /** kitty's protocol has a stack of flags for each screen. */
  #stacks = { normal: [0], alternate: [0] };
  /** The flags from before a reset. */
  #lingering = { flags: 0, until: 0 };
  /** The keys that are down and were not the application's, so that their repeats and releases are not. */
  #withheld = new Set();
  /** Once the session has ended every key is the browser's, so that F5 and Tab work. */
  isConnected = true;

  /**
   * @param {Xterm} terminal
   * @param {(bytes: string) => void} sendQuietly Sends a key, but leaves the view and the selection.
   */
  constructor(terminal, sendQuietly) {
    this.#terminal = terminal;
    this.#sendQuietly = sendQuietly;
    terminal.attachCustomKeyEventHandler((event) => this.#handle(event));
    terminal.parser.registerCsiHandler({ intermediates: "!", final: "p" }, () => {
      this.#reset();
      return false;
    });
    this.#onSequence("?", () => terminal.input(`\x1b[?${this.#stack.at(-1)}u`, false));
    this.#onSequence(">", (flags) => {
      if (this.#stack.push(flags & ALL_KEY_FLAGS) > MAX_PUSHED_FLAGS) this.#stack.splice(1, 1);
    });
    this.#onSequence("<", (count) => this.#stack.splice(Math.max(1, this.#stack.length - (count || 1))));
    this.#onSequence("=", (flags, mode) => {
      const changed = mode === 2 ? this.#flags | flags : mode === 3 ? this.#flags & ~flags : flags;
      this.#stack.splice(-1, 1, changed & ALL_KEY_FLAGS);
    });
  }

  /**
   * A session that resumes resets the terminal, and asks for the protocol again only once it has
   * heard that there is one. Shift+Enter must not be Enter meanwhile.
   */
  #reset() {
    const flags = this.#stacks.alternate.at(-1) || this.#stacks.normal.at(-1) || this.#flags;
    this.#lingering = { flags, until: performance.now() + LINGER_MS };
    this.#stacks = { normal: [0], alternate: [0] };
  }

  /**
   * The bytes for a key, or null if it is text or has none.
   * @param {Keystroke} stroke
   */
  encode(stroke) {
    return encodeKey(stroke, this.#flags, this.#terminal.modes.applicationCursorKeysMode);
  }

  get #stack() {
    return this.#stacks[this.#terminal.buffer.active.type];
  }

  get #flags() {
    return performance.now() < this.#lingering.until ? this.#lingering.flags : (this.#stack.at(-1) ?? 0);
  }

  /**
   * @param {string} prefix
   * @param {(first: number, second: number) => void} obey
   */
  #onSequence(prefix, obey) {
    this.#terminal.parser.registerCsiHandler({ prefix, final: "u" }, ([first = 0, second = 0]) => {
      if (prefix !== "?") this.#lingering.until = 0;
      obey(Number(first), Number(second));
      return true;
    });
  }

  /**
   * Returns true to leave the event to xterm.js, which knows about input methods and dead keys.
   * @param {KeyboardEvent} event
   */
  #handle(event) {
    if (!this.isConnected) {
      if (event.type === "keydown") takeClipboardKey(this.#terminal, event);
      return false;
    }
    // Safari reports the key that ends a composition only by this code.
    if (event.type === "keypress" || event.isComposing || event.keyCode === 229) return true;
    if (event.type === "keyup" && this.#withheld.delete(event.code)) return true;
    if (event.type === "keydown") {
      // Ctrl+C that is held a little too long must not end the session after it has copied.
      if (event.repeat && event.ctrlKey && this.#withheld.has(event.code)) return false;
      this.#withheld.add(event.code);
      if (takeClipboardKey(this.#terminal, event) || isZoomKey(event)) return false;
      if (event.metaKey || this.#scrollsHistory(event)) return true;
      this.#withheld.delete(event.code);
    }
    // AltGr, which Windows reports as Ctrl with Alt, and a Mac's Option key make text.
    const makesText = event.getModifierState("AltGraph") || (IS_APPLE && event.altKey && !event.ctrlKey);
    const bytes = makesText && isCharacter(event.key) ? null : this.encode(event);
    if (bytes === null) return true;
    event.preventDefault();
    // A modifier on its way to Ctrl+C must not clear the selection, nor a release scroll to the end.
    if (event.type === "keyup" || event.code in MODIFIER_KEYS) this.#sendQuietly(bytes);
    else this.#terminal.input(bytes);
    return false;
  }

  /** @param {KeyboardEvent} event */
  #scrollsHistory(event) {
    return event.key.startsWith("Page") && modifiersOf(event) === 1 && this.#terminal.buffer.active.type === "normal";
  }
}

/** @param {KeyboardEvent} event */
function isZoomKey({ ctrlKey, altKey, key }) {
  return !IS_APPLE && ctrlKey && !altKey && ["+", "=", "-", "0"].includes(key);
}

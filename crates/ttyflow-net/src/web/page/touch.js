// What a touch screen needs: gestures, and the keys that its keyboard lacks.

const LONG_PRESS_MS = 500;
// A finger that has moved no further than this is still pressing, in pixels.
const TOUCH_SLOP = 10;
// After a flick, the history loses half its speed in this time, until it is slower than the next.
const GLIDE_HALF_LIFE_MS = 250;
const SLOWEST_GLIDE = 0.1;

/** A swipe scrolls, and a long press selects. A tap is left to the browser, which makes a click of it. */
class Gestures {
  #terminal;
  #screen;
  #scroller;
  /** @type {"tap" | "swipe" | "select" | "pinch" | null} What the last touch has turned out to be. */
  #kind = null;
  /** @type {PointerEvent | null} Where the finger came down, or during a swipe where it was last. */
  #last = null;
  #timer = 0;
  /** In pixels a millisecond. */
  #speed = 0;
  /** The word under a long press, as the indices of its first cell and of the one after it. */
  #word = [0, 0];

  /** @param {Xterm} terminal */
  constructor(terminal) {
    this.#terminal = terminal;
    this.#screen = screenOf(terminal);
    this.#scroller = new Scroller(terminal);
  }

  /** @param {HTMLElement} area */
  listen(area) {
    area.addEventListener("pointerdown", (event) => this.#begin(event), true);
    area.addEventListener("pointermove", (event) => this.#move(event));
    area.addEventListener("pointerup", () => this.#end());
    area.addEventListener("pointercancel", () => this.#end());
    // What a browser makes of a long press would clear the selection, or open a menu over it.
    /** @param {Event} event */
    const swallow = (event) => {
      if (this.#kind === null || (this.#kind === "tap" && event.type !== "contextmenu")) return;
      event.preventDefault();
      event.stopPropagation();
    };
    for (const type of ["mousedown", "mouseup", "contextmenu"]) area.addEventListener(type, swallow, true);
  }

  /** @param {PointerEvent} event */
  #begin(event) {
    clearTimeout(this.#timer);
    this.#speed = 0;
    this.#kind = event.pointerType !== "touch" ? null : event.isPrimary ? "tap" : "pinch";
    this.#last = this.#kind === "tap" ? event : null;
    if (!this.#last) return;
    document.body.classList.add("touched");
    this.#timer = setTimeout(() => this.#selectWord(event), LONG_PRESS_MS);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    if (event.pointerId !== this.#last?.pointerId) return;
    if (this.#kind === "select") {
      const cell = this.#cellAt(event);
      return this.#select(Math.min(this.#word[0], cell), Math.max(this.#word[1], cell + 1));
    }
    const [across, up] = [event.clientX - this.#last.clientX, this.#last.clientY - event.clientY];
    if (this.#kind === "tap" && Math.hypot(across, up) <= TOUCH_SLOP) return;
    clearTimeout(this.#timer);
    this.#kind = "swipe";
    this.#speed = up / Math.max(event.timeStamp - this.#last.timeStamp, 8);
    this.#last = event;
    this.#scroller.byPixels(up, event);
  }

  #end() {
    clearTimeout(this.#timer);
    const last = this.#last;
    this.#last = null;
    // An application gets only what the finger did, and a finger that had stopped flicks nothing.
    if (last && this.#kind === "swipe" && this.#scroller.hasHistory && performance.now() - last.timeStamp < 100) {
      this.#glide(performance.now(), last);
    }
  }

  /**
   * @param {number} since
   * @param {PointerEvent} place
   */
  #glide(since, place) {
    requestAnimationFrame(() => {
      if (this.#last || Math.abs(this.#speed) < SLOWEST_GLIDE || !this.#scroller.hasHistory) return;
      const now = performance.now();
      this.#speed *= 0.5 ** ((now - since) / GLIDE_HALF_LIFE_MS);
      this.#scroller.byPixels(this.#speed * (now - since), place);
      this.#glide(now, place);
    });
  }

  /**
   * The index of the cell under a finger, counted along the rows from the start of the history.
   * @param {PointerEvent} event
   */
  #cellAt({ clientX, clientY }) {
    const [{ cols, rows, buffer }, box] = [this.#terminal, this.#screen.getBoundingClientRect()];
    /** @type {(share: number, count: number) => number} */
    const index = (share, count) => Math.min(Math.max(Math.floor(share * count), 0), count - 1);
    const row = buffer.active.viewportY + index((clientY - box.top) / box.height, rows);
    return row * cols + index((clientX - box.left) / box.width, cols);
  }

  /** @param {PointerEvent} event */
  #selectWord(event) {
    const { cols, buffer } = this.#terminal;
    /** @param {number} index */
    const isInWord = (index) => {
      const cell = index < 0 ? undefined : buffer.active.getLine(Math.floor(index / cols))?.getCell(index % cols);
      return cell !== undefined && (cell.getWidth() === 0 || cell.getChars().trim() !== "");
    };
    /** @param {number} index */
    const joinsPrevious = (index) =>
      isInWord(index - 1) && isInWord(index) && (index % cols > 0 || buffer.active.getLine(index / cols)?.isWrapped);
    let start = this.#cellAt(event);
    let end = start + 1;
    while (joinsPrevious(start)) start--;
    while (joinsPrevious(end)) end++;
    this.#kind = "select";
    this.#word = [start, end];
    this.#select(start, end);
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  #select(start, end) {
    const { cols } = this.#terminal;
    this.#terminal.select(start % cols, Math.floor(start / cols), end - start);
  }
}

/** The bar with Esc, Tab, Ctrl and the arrows. Its Ctrl holds for one key. */
class KeyBar {
  #keyboard;
  #ctrl = element("ctrl");

  /**
   * @param {Xterm} terminal
   * @param {Keyboard} keyboard
   */
  constructor(terminal, keyboard) {
    this.#keyboard = keyboard;
    const [bar, copyButton, pasteButton] = [element("keys"), element("copy"), element("paste")];
    // If a button took the focus, the phone would put its keyboard away.
    bar.addEventListener("mousedown", (event) => event.preventDefault());
    for (const button of bar.querySelectorAll("button")) {
      const { key } = button.dataset;
      if (key) button.onclick = () => terminal.input(this.#pressAndRelease(key, this.#takeCtrl()) ?? "");
    }
    this.#ctrl.onclick = () => {
      this.#ctrl.ariaPressed = String(!this.#takeCtrl());
      terminal.focus();
    };
    copyButton.onclick = () => copySelection(terminal);
    pasteButton.onclick = async () => paste(terminal, await navigator.clipboard.readText().catch(() => ""));
    const offerClipboard = () => {
      copyButton.hidden = !terminal.hasSelection();
      pasteButton.hidden = terminal.hasSelection() || !navigator.clipboard?.readText;
    };
    terminal.onSelectionChange(offerClipboard);
    offerClipboard();
  }

  /**
   * Adds the bar's Ctrl to what the user has typed. A phone's keyboard gives text, not key events.
   * @param {string} typed
   */
  modify(typed) {
    const name = Object.keys(CONTROL_KEYS).find((key) => CONTROL_KEYS[key] === codePointOf(typed));
    return isCharacter(typed) && this.#takeCtrl() ? (this.#pressAndRelease(name ?? typed, true) ?? typed) : typed;
  }

  #takeCtrl() {
    const wasPressed = this.#ctrl.ariaPressed === "true";
    this.#ctrl.ariaPressed = "false";
    return wasPressed;
  }

  /**
   * @param {string} key
   * @param {boolean} ctrlKey
   */
  #pressAndRelease(key, ctrlKey) {
    const press = this.#keyboard.encode({ key, ctrlKey });
    return press && press + (this.#keyboard.encode({ key, ctrlKey, type: "keyup" }) ?? "");
  }
}

// Shares the window out between the terminal and the notice above it.

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * The element that is just as large as the terminal's cells.
 * @param {Xterm} terminal
 */
function screenOf(terminal) {
  return /** @type {HTMLElement} */ (terminal.element?.querySelector(".xterm-screen"));
}

/**
 * Shows a sentence, and perhaps a button. With no text, takes the notice away.
 * @param {string} text
 * @param {{ label: string, run: () => void }} [action]
 */
function showNotice(text, action) {
  const [status, button] = [element("status"), element("action")];
  // A screen reader would say the same text again.
  if (status.textContent !== text) status.textContent = text;
  button.hidden = !action;
  button.textContent = action?.label ?? "";
  button.onclick = action?.run ?? null;
  element("notice").classList.toggle("shown", text !== "");
}

/**
 * Shows why there is no session, with a button for a new one.
 * @param {string} reason
 */
function showEnd(reason) {
  showNotice(reason, { label: "Start again", run: () => location.reload() });
  // Not the button itself, which an Enter that was meant for the application would press.
  element("notice").focus();
}

/** Keeps the terminal as large as the room that it has. */
class Layout {
  #terminal;
  #fit = new FitAddon.FitAddon();
  #box = element("terminal");
  #room = /** @type {HTMLElement} */ (this.#box.parentElement);
  #isHeld = false;

  /** @param {Xterm} terminal */
  constructor(terminal) {
    this.#terminal = terminal;
    terminal.loadAddon(this.#fit);
    // xterm.js does not shrink the alternate screen while that is unused. The spare rows would become
    // history, whose scroll bar takes the wheel. This is not public, so check it when the version changes.
    terminal.buffer.onBufferChange(() => (/** @type {any} */ (terminal)._core.buffers.alt.lines.maxLength = terminal.rows));
    this.#update();
    new ResizeObserver(() => this.#update()).observe(this.#room);
    for (const type of ["resize", "scroll"]) visualViewport?.addEventListener(type, stayAboveKeyboard);
    // xterm.js would scroll, or report the wheel, where the browser should zoom.
    this.#room.addEventListener("wheel", (event) => event.ctrlKey && event.stopPropagation(), { capture: true });
  }

  /**
   * While no application can redraw it, the terminal keeps its cells and is scaled to fit. So a
   * notice neither covers a row nor pushes one off the screen.
   * @param {boolean} isHeld
   */
  hold(isHeld) {
    this.#isHeld = isHeld;
    this.#update();
  }

  #update() {
    const [screen, room] = [screenOf(this.#terminal), this.#room];
    const scale = Math.min(1, room.clientHeight / screen.clientHeight, room.clientWidth / screen.clientWidth);
    this.#box.style.transform = this.#isHeld && scale < 1 ? `scale(${scale})` : "";
    if (!this.#isHeld) this.#fit.fit();
  }
}

/** Safari lays its keyboard over the page, and only the visual viewport says how much is left. */
function stayAboveKeyboard() {
  // The viewport of a page that is pinched is small too, and the terminal should stay as it is.
  if (!visualViewport || Math.abs(visualViewport.scale - 1) > 0.01) return;
  document.body.style.height = `${visualViewport.height}px`;
  document.body.style.top = `${visualViewport.offsetTop}px`;
}

// Selecting and scrolling with a mouse.

/**
 * An application that tracks only buttons often wants just the wheel, and is not told of motion.
 * So the mouse still selects there, and the application gets its reports as well.
 * @param {Xterm} terminal
 */
function selectWhileTracked(terminal) {
  // On a Mac, xterm.js has no key for this. It is not public, so check it when the version changes.
  /** @type {any} */ (terminal)._core._selectionService.shouldForceSelection = (/** @type {MouseEvent} */ event) =>
    event.shiftKey;

  /** @param {MouseEvent} event */
  const selects = (event) => event.button === 0 && terminal.modes.mouseTrackingMode === "vt200";
  terminal.element?.addEventListener("mousedown", (event) => {
    if (!selects(event) || event.shiftKey) return;
    const { clientX, clientY, detail } = event;
    terminal.element?.dispatchEvent(new MouseEvent("mousedown", { clientX, clientY, detail, shiftKey: true }));
  });

  // The report of the release clears the selection, as all input does.
  /** @type {ReturnType<Xterm["getSelectionPosition"]>} */
  let selected;
  addEventListener("mouseup", (event) => (selected = selects(event) ? terminal.getSelectionPosition() : undefined), true);
  addEventListener("mouseup", () => {
    if (!selected || terminal.hasSelection()) return;
    const { start, end } = selected;
    terminal.select(start.x, start.y, (end.y - start.y) * terminal.cols + end.x - start.x);
  });
}

// Programs scroll this many rows for each report of the wheel, by convention. So do panes.
const ROWS_IN_A_REPORT = 3;
// A wheel's notch is longer than this, in pixels. xterm.js assumes the same.
const LONGEST_TOUCHPAD_STEP = 50;
// Events of the wheel that come closer together than this are one gesture.
const GESTURE_GAP_MS = 200;

/** One step of the wheel that the page itself gives to xterm.js. */
class Notch extends WheelEvent {}

/** Scrolls by distance: the history, or else whatever the application shows. */
class Scroller {
  #terminal;
  /** Rows that have yet to add up to a step. */
  #rest = 0;

  /** @param {Xterm} terminal */
  constructor(terminal) {
    this.#terminal = terminal;
  }

  get isTracked() {
    return this.#terminal.modes.mouseTrackingMode !== "none";
  }

  get hasHistory() {
    return this.#terminal.buffer.active.type === "normal" && !this.isTracked;
  }

  /**
   * @param {number} pixels
   * @param {MouseEvent} place
   */
  byPixels(pixels, place) {
    this.byRows((pixels * this.#terminal.rows) / screenOf(this.#terminal).clientHeight, place);
  }

  /**
   * xterm.js reports each notch to an application that tracks the mouse, and otherwise sends an arrow.
   * @param {number} rows
   * @param {MouseEvent} place
   */
  byRows(rows, { clientX, clientY, altKey }) {
    // What is left over from the other direction would delay the turn.
    const distance = rows + (rows * this.#rest < 0 ? 0 : this.#rest);
    const rowsInStep = this.isTracked ? ROWS_IN_A_REPORT : 1;
    const steps = Math.trunc(distance / rowsInStep);
    this.#rest = distance - steps * rowsInStep;
    if (this.hasHistory) return this.#terminal.scrollLines(steps);
    const notch = { deltaY: Math.sign(steps), deltaMode: WheelEvent.DOM_DELTA_LINE, clientX, clientY, altKey, bubbles: true };
    for (let sent = 0; sent < Math.abs(steps); sent++) screenOf(this.#terminal).dispatchEvent(new Notch("wheel", notch));
  }
}

/**
 * xterm.js sends at most one arrow or report for an event, however far that goes. One report is
 * right for a wheel's notch, with which a menu moves by one item. All else goes by distance.
 * @param {Xterm} terminal
 */
function scrollByDistance(terminal) {
  const scroller = new Scroller(terminal);
  let [isTouchpad, lastAt] = [false, 0];
  terminal.attachCustomWheelEventHandler((event) => {
    if (event instanceof Notch || scroller.hasHistory) return true;
    // Firefox counts in pixels only if the distance is read before its unit.
    const { deltaY, deltaMode, timeStamp } = event;
    const isInPixels = deltaMode === WheelEvent.DOM_DELTA_PIXEL;
    // A touchpad's steps grow long in a flick, but a gesture begins with short ones.
    isTouchpad &&= timeStamp - lastAt < GESTURE_GAP_MS;
    isTouchpad ||= isInPixels && Math.abs(deltaY) < LONGEST_TOUCHPAD_STEP;
    lastAt = timeStamp;
    if (scroller.isTracked && !isTouchpad) return true;
    if (isInPixels) scroller.byPixels(deltaY, event);
    else scroller.byRows(deltaY * (deltaMode === WheelEvent.DOM_DELTA_PAGE ? terminal.rows : 1), event);
    event.preventDefault();
    return false;
  });
}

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

/**
 * Where the wheel sends arrows, xterm.js sends one however far it has turned. This sends one a row.
 * @param {Xterm} terminal
 */
function scrollByDistance(terminal) {
  let rest = 0;
  terminal.attachCustomWheelEventHandler((event) => {
    const sendsArrows = terminal.buffer.active.type === "alternate" && terminal.modes.mouseTrackingMode === "none";
    if (!sendsArrows || !event.isTrusted) return true;
    // Firefox counts in pixels only if the distance is read before its unit.
    const { deltaY, deltaMode } = event;
    const rowsPerUnit = [terminal.rows / screenOf(terminal).clientHeight, 1, terminal.rows][deltaMode];
    const rows = Math.trunc(rest + deltaY * rowsPerUnit);
    rest += deltaY * rowsPerUnit - rows;
    turnWheel(terminal, rows, event);
    event.preventDefault();
    return false;
  });
}

/**
 * xterm.js reports each notch to an application that tracks the mouse, and otherwise sends an arrow.
 * @param {Xterm} terminal
 * @param {number} notches
 * @param {MouseEvent} place
 */
function turnWheel(terminal, notches, { clientX, clientY }) {
  const notch = { deltaY: Math.sign(notches), deltaMode: WheelEvent.DOM_DELTA_LINE, clientX, clientY, bubbles: true };
  for (let sent = 0; sent < Math.abs(notches); sent++) screenOf(terminal).dispatchEvent(new WheelEvent("wheel", notch));
}

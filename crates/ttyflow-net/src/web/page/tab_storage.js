// What a tab remembers while its page is gone, so that a reload or Back finds the session again.

/**
 * A session that the server keeps through a break.
 * @typedef {object} Session
 * @property {string} token
 * @property {number} resumeMs
 * @property {number} connection The number of the last connection that the server greeted.
 * @property {number} received How many bytes of that connection the terminal has been given.
 * @property {number} shown How many of those it has read.
 */

/**
 * @typedef {object} SavedTab
 * @property {Session} session
 * @property {{ first: number, messages: KeyMessage[] }} keys
 * @property {string} history
 */

// The query chooses the session's arguments, and so another query is another session.
const TAB_KEY = `ttyflow ${location.pathname}${QUERY}`;

/**
 * Storage throws if it is full, or the user has blocked it.
 * @template T
 * @param {() => T} use
 * @returns {T | null}
 */
function withStorage(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

/**
 * Tells whether it could be saved. The history is left out if there is no room for it.
 * @param {SavedTab} tab
 */
function saveTab(tab) {
  const save = (/** @type {SavedTab} */ it) => withStorage(() => sessionStorage.setItem(TAB_KEY, JSON.stringify(it)));
  return save(tab) !== null || save({ ...tab, history: "" }) !== null;
}

/**
 * Nothing stays in storage while the page is seen, since a duplicate of the tab gets a copy of it
 * and would take the session away.
 * @returns {SavedTab | null}
 */
function takeSavedTab() {
  const saved = withStorage(() => JSON.parse(sessionStorage.getItem(TAB_KEY) ?? "null"));
  withStorage(() => sessionStorage.removeItem(TAB_KEY));
  return saved;
}

/**
 * What would write the main screen and its history again, as far as the cursor's row. The server
 * repaints the rest, but does not keep lines that it knows to have arrived.
 * @param {Xterm} terminal
 */
function describeHistory({ buffer: { normal }, modes }) {
  let [text, style] = ["", ""];
  const cell = normal.getNullCell();
  for (let row = 0; row <= normal.baseY + normal.cursorY; row++) {
    const line = normal.getLine(row);
    if (!line) break;
    // A new row would take the background colour.
    if (row > 0 && !line.isWrapped) [text, style] = [`${text}\x1b[m\r\n`, ""];
    let end = line.length;
    while (end > 0 && !line.getCell(end - 1, cell)?.getChars()) end--;
    for (let col = 0; col < end; col++) {
      if (!line.getCell(col, cell)?.getWidth()) continue;
      const next = styleOf(cell);
      text += (next === style ? "" : `\x1b[0${next}m`) + (cell.getChars() || " ");
      style = next;
    }
  }
  // These two decide how a key or a paste is sent that comes before the session is back.
  const inputModes = (modes.applicationCursorKeysMode ? "\x1b[?1h" : "") + (modes.bracketedPasteMode ? "\x1b[?2004h" : "");
  return `${text}\x1b[m${inputModes}`;
}

/**
 * The parameters of SGR for a cell, each after a semicolon.
 * @param {import("@xterm/xterm").IBufferCell} cell
 */
function styleOf(cell) {
  if (cell.isAttributeDefault()) return "";
  /** @type {(kind: number, isRgb: boolean, value: number) => string} */
  const color = (kind, isRgb, value) =>
    isRgb ? `;${kind};2;${value >> 16};${(value >> 8) & 0xff};${value & 0xff}` : `;${kind};5;${value}`;
  const attributes = {
    1: cell.isBold(), 2: cell.isDim(), 3: cell.isItalic(), 4: cell.isUnderline(), 5: cell.isBlink(),
    7: cell.isInverse(), 8: cell.isInvisible(), 9: cell.isStrikethrough(),
  };
  return (
    Object.entries(attributes).map(([code, isOn]) => (isOn ? `;${code}` : "")).join("") +
    (cell.isFgDefault() ? "" : color(38, cell.isFgRGB(), cell.getFgColor())) +
    (cell.isBgDefault() ? "" : color(48, cell.isBgRGB(), cell.getBgColor()))
  );
}

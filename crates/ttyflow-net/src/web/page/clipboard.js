// Copying and pasting.

const IS_APPLE = /Mac|iPhone|iPad/.test(navigator.platform);

/**
 * `navigator.clipboard` exists only on HTTPS and localhost. The older way works everywhere.
 * @param {string} text
 */
async function copy(text) {
  if (await navigator.clipboard?.writeText(text).then(() => true, () => false)) return true;
  /** @param {ClipboardEvent} event */
  const supply = (event) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
    event.stopPropagation();
  };
  document.addEventListener("copy", supply, true);
  const isCopied = document.execCommand("copy");
  document.removeEventListener("copy", supply, true);
  return isCopied;
}

/**
 * The selection is cleared, so that the next Ctrl+C reaches the application.
 * @param {Xterm} terminal
 */
function copySelection(terminal) {
  if (terminal.hasSelection()) void copy(terminal.getSelection());
  terminal.clearSelection();
}

/**
 * A control character could end the paste and have the rest taken for keys, so each but tab and
 * newline becomes its visible symbol, such as ␛.
 * @param {Xterm} terminal
 * @param {string} text
 */
function paste(terminal, text) {
  const visible = text.replace(/(?![\t\r\n])\p{Cc}/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : code === 0x7f ? "␡" : "\ufffd";
  });
  if (visible) terminal.paste(visible);
}

/**
 * The letter of a shortcut. On a layout that is not Latin, browsers go by the key's place.
 * @param {KeyboardEvent} event
 */
function shortcutLetter({ key, code }) {
  return (/^[ -~]$/.test(key) ? key : code.replace(/^Key/, "")).toLowerCase();
}

/**
 * Copies if a key asks for that. Tells whether the key is the clipboard's, and not the application's.
 * @param {Xterm} terminal
 * @param {KeyboardEvent} event
 */
function takeClipboardKey(terminal, event) {
  const { ctrlKey, shiftKey, altKey, metaKey, key } = event;
  if (altKey || metaKey) return false;
  const letter = ctrlKey ? shortcutLetter(event) : "";
  if ((letter === "c" && (shiftKey || terminal.hasSelection())) || (key === "Insert" && ctrlKey)) {
    // Ctrl+Shift+C would open the browser's inspector.
    event.preventDefault();
    copySelection(terminal);
    return true;
  }
  // The browser makes a paste event of these. On a Mac it does so for Cmd+V.
  return !IS_APPLE && (letter === "v" || (key === "Insert" && shiftKey && !ctrlKey));
}

/** @param {Xterm} terminal */
function connectClipboard(terminal) {
  /** @param {ClipboardEvent} event */
  const onPaste = (event) => {
    event.preventDefault();
    event.stopPropagation();
    paste(terminal, event.clipboardData?.getData("text/plain") ?? "");
  };
  terminal.element?.addEventListener("paste", onPaste, true);

  // A browser may allow a write only while the user acts, so one that fails is tried once more then.
  /** @type {string | null} */
  let waiting = null;
  const retry = () => {
    if (waiting !== null) void copy(waiting);
    waiting = null;
  };
  document.addEventListener("keydown", retry, true);
  document.addEventListener("click", retry, true);
  // OSC 52 sets the clipboard. A request to read it is never answered.
  terminal.parser.registerOscHandler(52, (data) => {
    let bytes;
    try {
      bytes = Uint8Array.from(atob(data.slice(data.indexOf(";") + 1)), (byte) => byte.charCodeAt(0));
    } catch {
      return true;
    }
    const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
    void copy(text).then((isCopied) => (waiting = isCopied ? null : text));
    return true;
  });
}

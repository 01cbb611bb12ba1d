// The bytes for a key, in kitty's keyboard protocol or the legacy way.
// See https://sw.kovidgoyal.net/kitty/keyboard-protocol/.

/**
 * What is needed of a `KeyboardEvent`.
 * @typedef {object} Keystroke
 * @property {string} key
 * @property {string} [code]
 * @property {string} [type]
 * @property {boolean} [repeat]
 * @property {boolean} [shiftKey]
 * @property {boolean} [altKey]
 * @property {boolean} [ctrlKey]
 */

// The flags of the protocol, but for the first. Any flag has modified keys told apart.
const [REPORTS_RELEASES, REPORTS_ALTERNATES, REPORTS_ALL_KEYS, REPORTS_TEXT] = [2, 4, 8, 16];
const ALL_KEY_FLAGS = 31;

/**
 * The number and the final byte of each key that has a legacy sequence.
 * @type {Record<string, [number, string] | undefined>}
 */
const FUNCTION_KEYS = {
  ArrowUp: [1, "A"], ArrowDown: [1, "B"], ArrowRight: [1, "C"], ArrowLeft: [1, "D"], Home: [1, "H"], End: [1, "F"],
  Insert: [2, "~"], Delete: [3, "~"], PageUp: [5, "~"], PageDown: [6, "~"],
  // F3's other form, with R, looks like a cursor report.
  F1: [1, "P"], F2: [1, "Q"], F3: [13, "~"], F4: [1, "S"], F5: [15, "~"], F6: [17, "~"],
  F7: [18, "~"], F8: [19, "~"], F9: [20, "~"], F10: [21, "~"], F11: [23, "~"], F12: [24, "~"],
};

/** @type {Record<string, number | undefined>} */
const CONTROL_KEYS = { Escape: 27, Enter: 13, Tab: 9, Backspace: 127 };

/** @type {Record<string, number | undefined>} By `code`. */
const MODIFIER_KEYS = {
  ShiftLeft: 57441, ControlLeft: 57442, AltLeft: 57443, ShiftRight: 57447, ControlRight: 57448, AltRight: 57449,
};

/** @type {Record<string, string | undefined>} What Ctrl makes of characters outside `@` to `_`. */
const CONTROL_ALIASES = {
  " ": "\0", 2: "\0", 3: "\x1b", 4: "\x1c", 5: "\x1d", 6: "\x1e", 7: "\x1f", 8: "\x7f", "/": "\x1f", "?": "\x7f",
};

/** @param {string} key */
const isCharacter = (key) => /^.$/su.test(key);

/** @param {string} text */
const codePointOf = (text) => text.codePointAt(0) ?? 0;

/** @param {Keystroke} stroke */
const modifiersOf = ({ shiftKey, altKey, ctrlKey }) => (shiftKey ? 1 : 0) | (altKey ? 2 : 0) | (ctrlKey ? 4 : 0);

/**
 * The letter that a US keyboard has in the key's place, if the user's has one of another script.
 * @param {Keystroke} stroke
 */
function latinLetter({ key, code }) {
  return codePointOf(key) > 0x7f ? code?.match(/^Key(.)$/)?.[1].toLowerCase() : undefined;
}

/**
 * @param {Keystroke} stroke
 * @param {number} flags
 * @returns {string | null} Null for a key that is sent as if there were no such protocol.
 */
function encodeKittyKey(stroke, flags) {
  const { key, code = "", type, repeat, shiftKey, altKey, ctrlKey } = stroke;
  const [modifiers, isRelease, reportsAll] = [modifiersOf(stroke), type === "keyup", flags & REPORTS_ALL_KEYS];
  const isText = isCharacter(key) && !altKey && !ctrlKey;
  // So that a shell can still be used if a program leaves the protocol on.
  const staysPlain = isText || (key !== "Escape" && key in CONTROL_KEYS && modifiers === 0);
  if ((staysPlain && !reportsAll) || (isRelease && !(flags & REPORTS_RELEASES))) return null;

  const other = CONTROL_KEYS[key] ?? (reportsAll && key !== "AltGraph" ? MODIFIER_KEYS[code] : undefined);
  const [number, final] = FUNCTION_KEYS[key] ?? [other, "u"];
  let [codes, sentModifiers] = [String(number), modifiers];
  if (number === undefined) {
    if (!isCharacter(key)) return null;
    const lower = key.toLowerCase();
    const upper = key.toUpperCase();
    // A browser does not say what is under a shifted symbol, so the symbol counts as the key.
    if (lower === upper && key !== " ") sentModifiers &= ~1;
    const shifted = shiftKey && lower !== upper && isCharacter(upper) ? codePointOf(upper) : "";
    const base = latinLetter(stroke)?.charCodeAt(0) ?? "";
    codes = `${codePointOf(lower)}${flags & REPORTS_ALTERNATES ? `:${shifted}:${base}` : ""}`.replace(/:+$/, "");
  }
  const event = flags & REPORTS_RELEASES ? (isRelease ? ":3" : repeat ? ":2" : "") : "";
  const text = isText && !isRelease && flags & REPORTS_TEXT ? `;${codePointOf(key)}` : "";
  const parameters = `${codes};${1 + sentModifiers}${event}${text}`.replace(/;1$/, "");
  return `\x1b[${parameters === "1" ? "" : parameters}${final}`;
}

/**
 * @param {Keystroke} stroke
 * @param {boolean} isKeypadOn Whether the application has asked for its own cursor keys.
 * @returns {string | null} Null for text, and for a key that has no bytes.
 */
function encodeLegacyKey(stroke, isKeypadOn) {
  const { key, type, shiftKey, altKey, ctrlKey } = stroke;
  const [modifiers, alt] = [modifiersOf(stroke), altKey ? "\x1b" : ""];
  if (type === "keyup") return null;
  const [number, final] = key === "F3" && modifiers === 0 ? [1, "R"] : (FUNCTION_KEYS[key] ?? []);
  if (final) {
    if (modifiers) return `\x1b[${number};${1 + modifiers}${final}`;
    if (final === "~") return `\x1b[${number}~`;
    return `\x1b${isKeypadOn || /^F\d/.test(key) ? "O" : "["}${final}`;
  }
  if (key === "Tab" && shiftKey) return `${alt}\x1b[Z`;
  if (key === "Backspace" && ctrlKey) return `${alt}\b`;
  const control = CONTROL_KEYS[key];
  if (control) return alt + String.fromCharCode(control);
  if (!isCharacter(key) || !(ctrlKey || altKey)) return null;
  if (!ctrlKey) return alt + key;
  const character = latinLetter(stroke) ?? key;
  const bytes = /[@-_a-z]/.test(character) ? String.fromCharCode(codePointOf(character) & 0x1f) : CONTROL_ALIASES[key];
  return bytes === undefined ? null : alt + bytes;
}

/**
 * @param {Keystroke} stroke
 * @param {number} flags Those of kitty's protocol that are on.
 * @param {boolean} isKeypadOn
 */
function encodeKey(stroke, flags, isKeypadOn) {
  const legacy = encodeLegacyKey(stroke, isKeypadOn);
  // Only a pause tells Esc or Alt+[ from the start of a sequence, and keys that have waited out a
  // break arrive with none. With the keypad on, ttyflow decodes kitty's form whatever it asked for.
  const isAmbiguous = isKeypadOn && legacy?.[0] === "\x1b" && ["", "\x1b", ..."[]OPX^_"].includes(legacy.slice(1));
  return (flags || isAmbiguous ? encodeKittyKey(stroke, flags || REPORTS_ALTERNATES) : null) ?? legacy;
}

// Has xterm.js lay text out in cells as ttyflow does.

const ZERO_WIDTH_JOINER = "\u200d";
const PICTOGRAPH = /^\p{Extended_Pictographic}/u;
const SKIN_TONE = /^\p{Emoji_Modifier}$/u;
const HALF_A_FLAG = /^\p{Regional_Indicator}$/u;

/** @param {number} codePoint */
function characterWidth(codePoint) {
  if (codePoint < 0x7f) return 1;
  let [low, high] = [0, WIDTHS.starts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (WIDTHS.starts[middle] <= codePoint) low = middle;
    else high = middle;
  }
  return WIDTHS.widths[low];
}

/**
 * Whether `next` is another part of the emoji in a cell.
 * @param {string} cell
 * @param {string} next
 */
function continuesEmoji(cell, next) {
  if (HALF_A_FLAG.test(next)) return HALF_A_FLAG.test(cell);
  if (!PICTOGRAPH.test(cell)) return false;
  return SKIN_TONE.test(next) || (cell.endsWith(ZERO_WIDTH_JOINER) && PICTOGRAPH.test(next));
}

/** @param {Xterm} terminal */
function useOurWidths(terminal) {
  const variants = new Set(WIDTHS.variants.split(" "));
  // The text of the cell that was written last.
  let cell = "";
  terminal.unicode.register({
    version: "ttyflow",
    wcwidth: characterWidth,
    // `preceding` and the result are a cell's width times two, plus one if the character joins the
    // cell before it. After a control sequence `preceding` is zero.
    charProperties(codePoint, preceding) {
      const [next, width, cellWidth] = [String.fromCodePoint(codePoint), characterWidth(codePoint), preceding >> 1];
      const joins = cellWidth > 0 && (width === 0 || (codePoint > 0x7f && continuesEmoji(cell, next)));
      cell = joins ? cell + next : next;
      if (!joins) return width << 1;
      const joinedWidth = width > 0 ? 2 : variants.has(cell) ? 3 - cellWidth : cellWidth;
      return (joinedWidth << 1) | 1;
    },
  });
  terminal.unicode.activeVersion = "ttyflow";
  // Mode 2027 is "permanently set": a joined emoji stays in one cell.
  terminal.parser.registerCsiHandler({ prefix: "?", intermediates: "$", final: "p" }, ([mode]) => {
    if (mode === 2027) terminal.input("\x1b[?2027;3$y", false);
    return mode === 2027;
  });
}

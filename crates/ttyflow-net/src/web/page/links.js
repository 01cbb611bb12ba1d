// Makes links of the web addresses in plain text.

// Brackets count only in pairs, and punctuation at the end belongs to the sentence.
const WEB_ADDRESS = /https?:\/\/(?:[\p{L}\p{M}\p{N}\-._~:/?#@!$&*+,;=%]|\([^\s()]*\)|\[[^\s[\]]*\])+(?<![.,:;!?])/gu;
// How many rows above and below the pointer are searched.
const LINK_REACH = 50;

/** @param {Xterm} terminal */
function linkAddresses(terminal) {
  /**
   * @param {MouseEvent} event
   * @param {string} address
   */
  const activate = (event, address) => {
    // The page's own URL may hold a secret.
    if (event.button === 0 && !terminal.hasSelection()) window.open(address, "_blank", "noreferrer");
  };
  terminal.registerLinkProvider({
    provideLinks(y, give) {
      const { text, places } = lineAround(terminal, y - 1);
      const links = [...text.matchAll(WEB_ADDRESS)].map(({ 0: address, index }) => {
        return { text: address, range: { start: places[index], end: places[index + address.length - 1] }, activate };
      });
      give(links.filter(({ range }) => range.start.y <= y && y <= range.end.y));
    },
  });
}

/**
 * The text of the line that `row` is part of, and the place of each code unit, counted from 1.
 * A screen is drawn row by row, so only a filled last cell tells that a line goes on.
 * @param {Xterm} terminal
 * @param {number} row
 */
function lineAround({ buffer, cols }, row) {
  /** @param {number} y */
  const goesOn = (y) => y >= 0 && Boolean(buffer.active.getLine(y)?.getCell(cols - 1)?.getChars().trim());
  let [first, last, text] = [row, row, ""];
  while (first > row - LINK_REACH && goesOn(first - 1)) first--;
  while (last < row + LINK_REACH && goesOn(last)) last++;
  const places = [];
  for (let y = first; y <= last; y++) {
    for (let x = 0; x < cols; x++) {
      const cell = buffer.active.getLine(y)?.getCell(x);
      if (cell?.getWidth()) text += cell.getChars() || " ";
      while (places.length < text.length) places.push({ x: x + 1, y: y + 1 });
    }
  }
  return { text, places };
}

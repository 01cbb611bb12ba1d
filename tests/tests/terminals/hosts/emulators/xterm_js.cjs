// Serves xterm_js.py. The widths are those of Unicode 11, as in VS Code and in our own page.
const { createInterface } = require("node:readline");
const { Terminal } = require("@xterm/headless");
const { Unicode11Addon } = require("@xterm/addon-unicode11");

const terminal = new Terminal({ allowProposedApi: true });
terminal.loadAddon(new Unicode11Addon());
terminal.unicode.activeVersion = "11";
let replies = "";
terminal.onData((reply) => (replies += reply));

const ATTRIBUTES = {
  isBold: 1,
  isDim: 2,
  isItalic: 3,
  isUnderline: 4,
  isBlink: 5,
  isInverse: 7,
  isStrikethrough: 9,
};

function colorCodes(base, isIndexed, isRgb, color) {
  if (isRgb) return [base, 2, color >> 16, (color >> 8) & 255, color & 255];
  return isIndexed ? [base, 5, color] : [];
}

function cellAt(row, col) {
  const buffer = terminal.buffer.active;
  const cell = buffer.getLine(buffer.baseY + row).getCell(col);
  const codes = [
    ...Object.entries(ATTRIBUTES).flatMap(([has, code]) => (cell[has]() ? [code] : [])),
    ...colorCodes(38, cell.isFgPalette(), cell.isFgRGB(), cell.getFgColor()),
    ...colorCodes(48, cell.isBgPalette(), cell.isBgRGB(), cell.getBgColor()),
  ];
  return [cell.getChars() || (cell.getWidth() === 0 ? "" : " "), codes];
}

const times = (length, make) => Array.from({ length }, (_, index) => make(index));

const requests = {
  async feed(hex) {
    replies = "";
    await new Promise((resolve) => terminal.write(Buffer.from(hex, "hex"), resolve));
    return replies;
  },
  resize: (rows, cols) => terminal.resize(cols, rows),
  transcript() {
    const buffer = terminal.buffer.active;
    return times(buffer.length, (row) => buffer.getLine(row).translateToString(true)).join("\n");
  },
  cells: () => times(terminal.rows, (row) => times(terminal.cols, (col) => cellAt(row, col))),
};

createInterface({ input: process.stdin }).on("line", async (line) => {
  const [name, ...values] = JSON.parse(line);
  console.log(JSON.stringify((await requests[name](...values)) ?? null));
});

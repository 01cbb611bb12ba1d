// The terminal's font and colours.

// The colours 0 to 15, by the names that xterm.js has for them. Each but black has a contrast of at
// least 4.5 with black, as WCAG asks of text. Red, blue and magenta have it with white too, since
// they are the usual backgrounds.
const DEFAULT_PALETTE = {
  black: "#000000", red: "#e03131", green: "#3fb950", yellow: "#d7a92c",
  blue: "#2e70e3", magenta: "#b344c9", cyan: "#2bb5bf", white: "#d8d8d8",
  brightBlack: "#8b8b8b", brightRed: "#ff7b72", brightGreen: "#6fe283", brightYellow: "#f8e15c",
  brightBlue: "#79b0ff", brightMagenta: "#e39bff", brightCyan: "#5fe3ec", brightWhite: "#ffffff",
};

/**
 * @param {DOMStringMap} settings The data attributes in which the server has put the operator's.
 * @returns {import("@xterm/xterm").ITerminalOptions}
 */
function appearance({ fontFamily, fontSize, foreground, background, palette }) {
  const chosen = palette?.split(" ");
  const colors = Object.entries(DEFAULT_PALETTE).map(([name, color], index) => [name, chosen?.[index] ?? color]);
  const theme = Object.fromEntries(colors);
  if (foreground) {
    // The default selection is translucent white, which a light background hides.
    const selectionBackground = `${foreground}4d`;
    Object.assign(theme, { foreground, background, selectionBackground, cursor: foreground, cursorAccent: background });
  }
  return {
    theme,
    fontFamily: fontFamily ?? "ui-monospace, monospace",
    fontSize: Number(fontSize ?? 15),
    // The default palette is made for black, so on another background xterm.js has to adjust it.
    minimumContrastRatio: background && !palette ? 4.5 : 1,
  };
}

// Images, by an add-on that the operator may have left out.

/**
 * The add-on has sixel too, but only iTerm2's images are scaled to the cells, whose size in a
 * browser is seldom a whole number of pixels. So the page says that it has those.
 * @param {Xterm} terminal
 */
function allowImages(terminal) {
  if (!window.ImageAddon) return;
  terminal.loadAddon(new window.ImageAddon.ImageAddon());
  terminal.parser.registerCsiHandler({ prefix: ">", final: "q" }, () => {
    terminal.input("\x1bP>|xterm.js(6.0.0)\x1b\\", false);
    return true;
  });
  terminal.parser.registerOscHandler(1337, (data) => {
    if (data !== "Capabilities") return false;
    terminal.input("\x1b]1337;Capabilities=FSx\x1b\\", false);
    return true;
  });
}

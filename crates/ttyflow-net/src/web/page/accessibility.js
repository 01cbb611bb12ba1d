// Lets a screen reader read the terminal.

const SCREEN_READER_SETTING = "ttyflow screen reader";

/**
 * In this mode xterm.js keeps a second copy of the screen as a list of rows, and announces output.
 * That slows every frame, and a page cannot tell that a screen reader runs. So the mode is behind a
 * button, which comes first on the page and is seen only when it has the focus.
 * @param {Xterm} terminal
 */
function offerScreenReaderMode(terminal) {
  const [button, field] = [element("reader"), terminal.textarea];
  /** @param {boolean} isOn */
  const setMode = (isOn) => {
    terminal.options.screenReaderMode = isOn;
    button.ariaPressed = String(isOn);
    const hint = isOn ? "" : ". To hear the output, press the first button on the page";
    field?.setAttribute("aria-label", `Terminal input${hint}`);
  };
  setMode(withStorage(() => localStorage.getItem(SCREEN_READER_SETTING)) === "true");
  button.onclick = () => {
    setMode(!terminal.options.screenReaderMode);
    withStorage(() => localStorage.setItem(SCREEN_READER_SETTING, String(terminal.options.screenReaderMode)));
    terminal.focus();
  };

  // In that mode xterm.js ignores text that comes with no key, as from dictation or a braille display.
  let isKeyDown = false;
  document.addEventListener("keydown", () => (isKeyDown = true), true);
  document.addEventListener("keyup", () => (isKeyDown = false), true);
  field?.addEventListener("blur", () => (isKeyDown = false));
  field?.addEventListener("input", (event) => {
    const isText = event instanceof InputEvent && event.inputType === "insertText";
    if (isText && event.data && !isKeyDown && terminal.options.screenReaderMode) terminal.input(event.data);
  });
}

// Loads xterm.js, and connects the parts of the page.

// How many lines of history the terminal keeps.
const SCROLLBACK = 10_000;

/** @param {string} name */
const isLoopback = (name) => /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(name);

/** Tells whether xterm.js has come. The add-on for images may be missing. */
async function loadScripts() {
  const template = /** @type {HTMLTemplateElement} */ (element("scripts"));
  /** @param {Element} tag */
  const load = (tag) =>
    new Promise((resolve) => {
      const copied = document.createElement(tag.localName);
      for (const { name, value } of tag.attributes) copied.setAttribute(name, value);
      copied.onload = () => resolve(true);
      copied.onerror = () => resolve(false);
      document.head.prepend(copied);
    });
  const [hasStyle] = await Promise.all([...template.content.children].map(load));
  return hasStyle && "Terminal" in window && "FitAddon" in window;
}

function openTerminal() {
  const box = element("terminal");
  document.body.style.background = box.dataset.background ?? "";
  const opened = new Terminal({ allowProposedApi: true, scrollback: SCROLLBACK, ...appearance(box.dataset) });
  useOurWidths(opened);
  allowImages(opened);
  opened.onTitleChange((title) => (document.title = title));
  opened.open(box);
  connectClipboard(opened);
  selectWhileTracked(opened);
  scrollByDistance(opened);
  linkAddresses(opened);
  offerScreenReaderMode(opened);
  opened.focus();
  return opened;
}

/** @param {Xterm} terminal */
function connect(terminal) {
  const keyboard = new Keyboard(terminal, (bytes) => connection.type(new TextEncoder().encode(bytes)));
  const keyBar = new KeyBar(terminal, keyboard);
  const connection = new Connection(terminal, keyboard, new Layout(terminal));
  new Gestures(terminal).listen(element("terminal"));

  // `onData` gives keys and replies alike. Only this event, which comes just before a key, tells
  // them apart. It is not public, so check it when the version of xterm.js changes.
  let isFromUser = false;
  /** @type {any} */ (terminal)._core.coreService.onUserInput(() => (isFromUser = true));
  terminal.onData((data) => {
    if (!isFromUser || isMouseMotion(data)) connection.reply(data);
    else connection.type(new TextEncoder().encode(keyBar.modify(data)));
    isFromUser = false;
  });
  // The oldest kind of mouse report is not UTF-8.
  terminal.onBinary((data) => connection.type(Uint8Array.from(data, (byte) => byte.charCodeAt(0))));
}

/**
 * Motion is stale after a break, and would use up the room for keys.
 * @param {string} data
 */
function isMouseMotion(data) {
  return data.startsWith("\x1b[<") && (parseInt(data.slice(3)) & 32) !== 0;
}

async function main() {
  const unchosen = document.getElementById("unchosen");
  const failure = unchosen && !isLoopback(location.hostname) ? unchosen : (await loadScripts()) ? null : element("unloaded");
  // That notice stays only if a script never comes, as when the server is at a limit.
  element("loading").remove();
  if (failure) return showEnd(failure.textContent ?? "");
  window.terminal = openTerminal();
  connect(window.terminal);
}

void main();

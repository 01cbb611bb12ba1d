// Keeps the user's keys until the server has read them.

// Every server takes a message of this size, whatever its limit.
const MESSAGE_SIZE = 1024;
const [PASTE_START, PASTE_END] = ["\x1b[200~", "\x1b[201~"];

/**
 * Whole keys, or whole characters of a paste, so that the server can start at any message.
 * @typedef {object} KeyMessage
 * @property {number[]} bytes
 * @property {boolean} continuesPaste
 */

/** Messages are numbered from the start of the session, by their order alone. */
class KeyQueue {
  /** The number of the first of `messages`, which is how many the server is known to have read. */
  first = 0;
  /** @type {KeyMessage[]} */
  messages = [];

  /**
   * Adds what the user has typed or pasted, and returns the messages that it took.
   * @param {Uint8Array} bytes
   */
  push(bytes) {
    const isPaste = String.fromCharCode(...bytes.subarray(0, PASTE_START.length)) === PASTE_START;
    const count = this.messages.length;
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      // A cut leaves some text in front of the end of a paste, and falls between two characters.
      end = bytes.length - start <= MESSAGE_SIZE ? bytes.length : start + MESSAGE_SIZE - 2 * PASTE_END.length;
      while (end < bytes.length && bytes[end] >> 6 === 0b10) end--;
      this.messages.push({ bytes: [...bytes.subarray(start, end)], continuesPaste: isPaste && start > 0 });
    }
    return this.messages.slice(count);
  }

  /** @param {number} count How many messages the server has read in all. */
  acknowledge(count) {
    this.messages.splice(0, count - this.first);
    this.first = count;
  }
}

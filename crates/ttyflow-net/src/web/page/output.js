// Turns one socket's binary messages into the terminal's bytes.

// What the server leaves off the end of each compressed message.
const FLUSH_MARKER = new Uint8Array([0, 0, 0xff, 0xff]);

const CAN_INFLATE = (() => {
  try {
    return Boolean(new DecompressionStream("deflate-raw"));
  } catch {
    return false;
  }
})();

/** Passes on whole batches only. What a break cuts off is dropped, and the server sends it again. */
class Output {
  #deliver;
  /** @type {Uint8Array<ArrayBuffer>[]} */
  #parts = [];
  /** @type {WritableStreamDefaultWriter<BufferSource> | undefined} */
  #inflater;
  /** @type {Promise<unknown>} */
  #lastWrite = Promise.resolve();
  #hasMore = false;

  /**
   * @param {boolean} isDeflated
   * @param {(bytes: Uint8Array) => void} deliver
   * @param {() => void} onDamage
   */
  constructor(isDeflated, deliver, onDamage) {
    this.#deliver = deliver;
    if (!isDeflated) return;
    const { readable, writable } = new DecompressionStream("deflate-raw");
    this.#inflater = writable.getWriter();
    readable.pipeTo(new WritableStream({ write: deliver }, { highWaterMark: Infinity })).catch(onDamage);
  }

  /** Says that the next message is not the last of its batch. */
  expectMore() {
    this.#hasMore = true;
  }

  /** @param {ArrayBuffer} message */
  push(message) {
    this.#parts.push(new Uint8Array(message));
    if (this.#inflater) this.#parts.push(FLUSH_MARKER);
    if (!this.#hasMore) {
      const batch = concatenate(this.#parts.splice(0));
      // The pipe above reports a failure.
      if (this.#inflater) this.#lastWrite = this.#inflater.write(batch).catch(() => {});
      else this.#deliver(batch);
    }
    this.#hasMore = false;
  }

  /** Waits until every whole batch has been delivered. */
  async drained() {
    await this.#lastWrite;
    // From the inflater on, the bytes travel in microtasks, and those all run before a timer.
    await new Promise((resolve) => setTimeout(resolve));
  }
}

/** @param {Uint8Array[]} parts */
function concatenate(parts) {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

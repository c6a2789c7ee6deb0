interface Part {
  close(): unknown;
}

/** Things that have been opened. They close in the opposite order. */
export class Parts {
  readonly #opened: Part[] = [];

  add<Opened extends Part>(part: Opened): Opened {
    this.#opened.push(part);
    return part;
  }

  async close(): Promise<void> {
    for (let part; (part = this.#opened.pop());) await part.close();
  }
}

const REPLAY_LIMIT = 64 * 1024

/** A streamed request body that can be sent again, as long as little of it has been read. */
export class Upload {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>
  /** Promises, so that a second attempt also gets the chunk that the first was waiting for. */
  #reads: Promise<ReadableStreamReadResult<Uint8Array>>[] | undefined = []

  constructor(body: ReadableStream<Uint8Array>) {
    this.#reader = body.getReader()
  }

  get isReplayable(): boolean {
    return this.#reads !== undefined
  }

  /** The body from its start. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    const earlier = [...(this.#reads ?? [])]
    for (let size = 0; ; ) {
      const { done, value } = await (earlier.shift() ?? this.#read())
      if (done) return
      size += value.length
      if (size > REPLAY_LIMIT) this.#reads = undefined
      yield value
    }
  }

  cancel(): void {
    this.#reader.cancel().catch(() => {})
  }

  #read() {
    const read = this.#reader.read()
    this.#reads?.push(read)
    return read
  }
}

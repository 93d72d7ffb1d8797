const REPLAY_LIMIT = 64 * 1024

type Read = Promise<ReadableStreamReadResult<Uint8Array>>

/** A streamed request body that can be sent a second time, as long as little of it has been read. */
export class Upload {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>
  /** Promises, so that a second attempt also gets the chunk that the first was waiting for. */
  #reads: Read[] | undefined = []
  #rewound: Read[] = []

  constructor(body: ReadableStream<Uint8Array>) {
    this.#reader = body.getReader()
  }

  /** Secures what has been read for the next call of `chunks`, and says whether that is all of it. */
  rewind(): boolean {
    if (!this.#reads) return false
    this.#rewound = this.#reads
    this.#reads = undefined
    return true
  }

  /** The body from its start. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    const earlier = this.#rewound.splice(0)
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

  #read(): Read {
    const read = this.#reader.read()
    this.#reads?.push(read)
    return read
  }
}

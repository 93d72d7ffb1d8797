const WINDOW = 64 * 1024

/** The body of an answer that is still arriving, as a stream with back-pressure. */
export class Download {
  readonly stream: ReadableStream<Uint8Array>
  #controller!: ReadableStreamDefaultController<Uint8Array>
  #failure: Error | undefined
  #isCancelled = false

  constructor(resume: () => void, abort: () => void) {
    this.stream = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.#controller = controller
        },
        pull: (controller) => (this.#failure ? controller.error(this.#failure) : resume()),
        cancel: () => {
          this.#isCancelled = true
          abort()
        },
      },
      // With no mark, `pull` means that the reader has taken everything.
      { highWaterMark: 0, size: (chunk) => chunk.length },
    )
  }

  get #queued(): number {
    return -(this.#controller.desiredSize ?? 0)
  }

  /** Returns whether there is room for more. */
  push(chunk: Uint8Array): boolean {
    this.#controller.enqueue(chunk)
    return this.#queued < WINDOW
  }

  end(): void {
    if (!this.#isCancelled) this.#controller.close()
  }

  /** Erroring a stream empties its queue, so the failure waits until what did arrive is read. */
  fail(error: Error): void {
    if (this.#queued > 0) this.#failure = error
    else this.#controller.error(error)
  }
}

interface Watcher {
  chunk(bytes: Uint8Array): void
  /** Called once. `error` is what broke the stream; a reader that cancels gives none. */
  end(error?: unknown): void
}

/** The same stream, reporting what passes. It reads nothing ahead, so back-pressure holds. */
export const watchStream = (
  stream: ReadableStream<Uint8Array>,
  watcher: Watcher,
): ReadableStream<Uint8Array> => {
  const reader = stream.getReader()
  let ended = false
  const end = (error?: unknown): void => {
    if (!ended) watcher.end(error)
    ended = true
  }
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const { done, value } = await reader.read()
          if (ended) return
          if (done) {
            end()
            controller.close()
          } else {
            watcher.chunk(value)
            controller.enqueue(value)
          }
        } catch (error) {
          end(error ?? new Error('the stream broke off'))
          controller.error(error)
        }
      },
      cancel(reason) {
        end()
        return reader.cancel(reason)
      },
    },
    { highWaterMark: 0 },
  )
}

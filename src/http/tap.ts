import { MAX_OBSERVED_BYTES } from './body.ts'

/** How long an answer waits for an upload that only observers want. */
const READ_AHEAD_MS = 500

interface Listener {
  chunk(bytes: Uint8Array): void
  end(isComplete: boolean): void
}

interface Tap {
  stream: ReadableStream<Uint8Array>
  /** Reads the body if no stage is doing so, within limits of size and time. */
  readUnused(): Promise<void>
}

/** The same request body, told to a listener even where a mock answers without reading it. */
export const tapUpload = (source: ReadableStream<Uint8Array>, listener: Listener): Tap => {
  const reader = source.getReader()
  /** Absent once the stream is cancelled. */
  let controller: ReadableStreamDefaultController<Uint8Array> | undefined
  let size = 0
  let isOver = false
  let readingAhead: Promise<void> | undefined

  const end = (isComplete: boolean): void => {
    isOver = true
    listener.end(isComplete)
  }

  const pull = async (): Promise<void> => {
    try {
      const { done, value } = await reader.read()
      if (isOver) return
      if (done) {
        end(true)
        controller?.close()
      } else {
        size += value.length
        listener.chunk(value)
        controller?.enqueue(value)
      }
    } catch (error) {
      if (!isOver) end(false)
      controller?.error(error)
    }
  }

  const readAhead = (): Promise<void> => {
    readingAhead ??= new Promise((resolve) => {
      const timer = setTimeout(resolve, READ_AHEAD_MS)
      const read = async (): Promise<void> => {
        while (!isOver && size <= MAX_OBSERVED_BYTES) await pull()
        clearTimeout(timer)
      }
      read().then(resolve)
    })
    return readingAhead
  }

  const stream = new ReadableStream<Uint8Array>(
    {
      start(given) {
        controller = given
      },
      pull,
      async cancel(reason) {
        controller = undefined
        await readAhead()
        if (!isOver) end(false)
        await reader.cancel(reason)
      },
    },
    { highWaterMark: 0 },
  )
  return { stream, readUnused: async () => (stream.locked && controller ? undefined : readAhead()) }
}

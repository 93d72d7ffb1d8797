import { Writable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test, vi } from 'vitest'
import { pump } from '../../adapters/node/wire/pump.ts'

const LARGE = 64 * 1024
const never = new AbortController().signal

/** Gives a chunk of each size, filled with its position, and then does `last`. */
const source = (sizes, last = (controller) => controller.close()) => {
  const state = { given: 0, isCancelled: false }
  const stream = new ReadableStream(
    {
      pull: (controller) =>
        state.given < sizes.length
          ? controller.enqueue(new Uint8Array(sizes[state.given]).fill(state.given++))
          : last(controller),
      cancel: () => {
        state.isCancelled = true
      },
    },
    { highWaterMark: 0 },
  )
  return { stream, state }
}

const collector = () => {
  const firstBytes = []
  const sink = new Writable({
    write: (chunk, _, done) => {
      firstBytes.push(chunk[0])
      setImmediate(done)
    },
  })
  return { sink, firstBytes }
}

test('keeps the order of large and small chunks', async () => {
  const sizes = Array.from({ length: 40 }, (_, i) => (i % 13 === 0 ? 10 : LARGE))
  const { sink, firstBytes } = collector()
  await pump(source(sizes).stream, sink, never)
  await new Promise((resolve) => sink.end(resolve))
  expect(firstBytes).toEqual([...sizes.keys()])
})

test('writes a large chunk though nothing follows it', async () => {
  const { sink, firstBytes } = collector()
  pump(source([LARGE], () => new Promise(() => {})).stream, sink, never)
  await vi.waitFor(() => expect(firstBytes).toEqual([0]))
})

test('writes what came before a failure', async () => {
  const { sink, firstBytes } = collector()
  const { stream } = source([LARGE], (controller) => controller.error(new Error('cut')))
  await expect(pump(stream, sink, never)).rejects.toThrow('cut')
  expect(firstBytes).toEqual([0])
})

test('reads one batch ahead of a stalled sink, and lets go when the client leaves', async () => {
  const { stream, state } = source(Array(100).fill(LARGE))
  const client = new AbortController()
  const pumping = pump(stream, new Writable({ write: () => {} }), client.signal)
  await sleep(20)
  expect(state.given).toBe(8)
  client.abort()
  await expect(pumping).rejects.toThrow('aborted')
  expect(state.isCancelled).toBe(true)
})

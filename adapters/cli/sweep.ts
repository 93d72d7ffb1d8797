import type { Events } from '../../src/events.ts'
import { IS_NODE } from '../node/runtime.ts'

const SWEEP_EVERY_BYTES = 8 * 2 ** 20

type Collect = (options: { type: 'minor' }) => void

const exposeCollector = (): Collect | undefined => {
  process.getBuiltinModule('node:v8').setFlagsFromString('--expose-gc')
  return process.getBuiltinModule('node:vm').runInNewContext('globalThis.gc')
}

/**
 * Node allocates a buffer for each read of a socket. A download makes little other garbage, so V8
 * runs no minor collection and frees those buffers by major ones, which then take a third of the
 * time. Asking for a minor one now and then avoids that. Only the command does so: it owns its process.
 */
export const sweepBuffers = (events: Events): void => {
  if (!IS_NODE) return
  let collect: Collect | undefined
  let unswept = 0
  events.on('response-chunk', (c, bytes) => {
    if (!(c.answer?.body instanceof ReadableStream)) return
    unswept += bytes.length
    if (unswept < SWEEP_EVERY_BYTES) return
    unswept = 0
    collect ??= exposeCollector()
    collect?.({ type: 'minor' })
  })
}

import type { Host } from '../../src/host.ts'

type Pair = ReadableWritablePair<Uint8Array, Uint8Array>

/** workerd knows br by another name. */
export const decoder: Host['decoder'] = (coding) =>
  coding === 'br' ? (new DecompressionStream('brotli' as CompressionFormat) as Pair) : undefined

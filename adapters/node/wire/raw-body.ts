import type { Duplex } from 'node:stream'
import { UncorsError } from '../../../src/errors.ts'
import type { HeaderList } from '../../../src/http/header-list.ts'
import { brokenRequest } from './request-body.ts'

const MAX_LINE = 16 * 1024

const badChunk = () => new UncorsError('bad-request', 'The chunked request body is not valid')

/** Reads a request body from a socket that the server's parser has given up (RFC 9112 §6, §7.1). */
export async function* rawBody(
  source: Duplex,
  head: Buffer,
  headers: HeaderList,
): AsyncGenerator<Uint8Array> {
  const input = source.iterator({ destroyOnReturn: false })
  let pending = head

  const fill = async () => {
    const { done, value } = await input.next()
    if (done) throw brokenRequest()
    pending = pending.length ? Buffer.concat([pending, value]) : value
  }
  const take = (length: number) => {
    const taken = pending.subarray(0, length)
    pending = pending.subarray(length)
    return taken
  }
  const line = async () => {
    while (!pending.includes('\r\n')) {
      if (pending.length > MAX_LINE) throw badChunk()
      await fill()
    }
    return take(pending.indexOf('\r\n') + 2)
      .toString('latin1')
      .slice(0, -2)
  }
  async function* bytes(length: number) {
    for (let left = length; left > 0; ) {
      if (!pending.length) await fill()
      const chunk = take(left)
      left -= chunk.length
      yield chunk
    }
  }

  try {
    if (!headers.has('transfer-encoding')) {
      return yield* bytes(Number(headers.get('content-length')))
    }
    while (true) {
      const digits = /^[\da-f]{1,12}(?=$|[\s;])/i.exec(await line())
      if (!digits) throw badChunk()
      const size = Number.parseInt(digits[0], 16)
      if (size === 0) return
      yield* bytes(size)
      if (await line()) throw badChunk()
    }
  } finally {
    await input.return?.()
    source.resume()
  }
}

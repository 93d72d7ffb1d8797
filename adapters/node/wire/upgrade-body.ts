import type { IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { UncorsError } from '../../../src/errors.ts'
import type { HeaderList } from '../../../src/http/header-list.ts'
import { brokenRequest } from './request-body.ts'

const MAX_LINE = 16 * 1024

const badChunk = () => new UncorsError('bad-request', 'The chunked request body is not valid')

/** Reads a request body from a socket that the server's parser has given up (RFC 9112 §6, §7.1). */
async function* rawBody(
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
      const digits = /^[\da-f]{1,12}(?=[ \t]*(?:;[^\r\n]*)?$)/i.exec(await line())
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

/** The body of a request that came as an `upgrade` event. Each runtime leaves it somewhere else. */
export async function* upgradeBody(
  req: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  headers: HeaderList,
): AsyncGenerator<Uint8Array> {
  // Node takes the request for complete, and leaves all of the body unparsed.
  if (req.complete && req.readableLength === 0) return yield* rawBody(socket, head, headers)
  // Deno parses what came with the head, and leaves the rest on the socket.
  if ('Deno' in globalThis) {
    await setImmediate()
    if (!req.complete) {
      const parsed: Buffer = req.read() ?? head
      if (parsed.length === 0 || !headers.has('transfer-encoding')) {
        return yield* rawBody(socket, parsed, headers)
      }
      const message = 'Deno cannot read a chunked body beside Upgrade. Send it without that header'
      throw new UncorsError('bad-request', message)
    }
  }
  yield* req.iterator({ destroyOnReturn: false })
}

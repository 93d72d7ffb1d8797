import type { IncomingHttpHeaders } from 'node:http'
import { Readable } from 'node:stream'
import { toStream } from '../../src/http/body.ts'
import type { HeaderList } from '../../src/http/header-list.ts'
import type { Answer } from '../../src/http/message.ts'
import { ignore, reasonOf } from '../node/wire/outgoing.ts'
import { toNodeError } from './node-error.ts'

/** In the shape of `node:http`: lower-case names, and a list for Set-Cookie alone. */
export const headersObject = (headers: HeaderList): IncomingHttpHeaders =>
  Object.fromEntries(
    headers.names.map((name) => [
      name,
      name === 'set-cookie' ? headers.getAll(name) : headers.get(name),
    ]),
  )

/** The target's answer, with an `IncomingMessage`'s fields. */
export class ProxyResponse extends Readable {
  statusCode: number
  statusMessage: string
  headers: IncomingHttpHeaders
  readonly rawHeaders: string[]
  readonly httpVersion = '1.1'
  readonly trailers = {}
  readonly req: object
  /** The URL that answered, after any redirects. */
  readonly responseUrl: string
  complete = false
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>

  constructor(answer: Answer, req: object, responseUrl: string) {
    super()
    this.statusCode = answer.status
    this.statusMessage = reasonOf(answer)
    this.headers = headersObject(answer.headers)
    this.rawHeaders = answer.headers.flat
    this.req = req
    this.responseUrl = responseUrl
    this.#reader = toStream(answer.body).getReader()
  }

  override _read(): void {
    this.#reader
      .read()
      .then(({ done, value }) => {
        this.complete = done && !this.destroyed
        if (!this.destroyed) this.push(done ? null : value)
      })
      .catch((error) => {
        this.emit('aborted')
        this.destroy(toNodeError(error))
      })
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#reader.cancel().catch(ignore)
    done(error)
  }
}

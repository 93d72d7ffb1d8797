import { type OutgoingHttpHeader, validateHeaderName, validateHeaderValue } from 'node:http'
import { Writable } from 'node:stream'
import type { HeaderList } from '../../src/http/header-list.ts'
import { codedError, hangUp } from '../node/transport/failures.ts'
import { ignore } from '../node/wire/outgoing.ts'
import { headersObject } from './proxy-response.ts'

/** The request to the target while listeners may change it, with a `ClientRequest`'s methods. */
export class ProxyRequest extends Writable {
  method: string
  path: string
  readonly protocol: string
  readonly host: string
  headersSent = false
  /** What listeners wrote. */
  readonly chunks: Buffer[] = []
  readonly lines: HeaderList
  readonly #controller = new AbortController()
  #timer: NodeJS.Timeout | undefined

  constructor(url: URL, method: string, path: string, lines: HeaderList) {
    super({ autoDestroy: false })
    this.method = method
    this.path = path
    this.protocol = url.protocol
    this.host = url.hostname
    this.lines = lines
    this.on('error', ignore)
  }

  get signal(): AbortSignal {
    return this.#controller.signal
  }

  get aborted(): boolean {
    return this.signal.aborted
  }

  setHeader(name: string, value: OutgoingHttpHeader): this {
    validateHeaderValue(name, value as string)
    this.removeHeader(name)
    return this.appendHeader(name, value)
  }

  appendHeader(name: string, value: OutgoingHttpHeader): this {
    this.#assertOpen()
    validateHeaderName(name)
    for (const line of [value].flat()) {
      validateHeaderValue(name, line as string)
      this.lines.append(name, `${line}`)
    }
    return this
  }

  removeHeader(name: string): void {
    this.#assertOpen()
    this.lines.delete(name.toLowerCase())
  }

  getHeader(name: string): string | string[] | undefined {
    const values = this.lines.getAll(name.toLowerCase())
    return values.length > 1 ? values : values[0]
  }

  hasHeader(name: string): boolean {
    return this.lines.has(name.toLowerCase())
  }

  getHeaders(): Record<string, unknown> {
    return headersObject(this.lines)
  }

  getHeaderNames(): string[] {
    return [...new Set(this.lines.names)]
  }

  getRawHeaderNames(): string[] {
    return [...new Set([...this.lines].map(([name]) => name))]
  }

  /** Emits `timeout` when nothing has crossed for this long. */
  setTimeout(milliseconds: number, listener?: () => void): this {
    this.stopTimer()
    if (listener) this.once('timeout', listener)
    if (milliseconds > 0) this.#timer = setTimeout(() => this.emit('timeout'), milliseconds).unref()
    return this
  }

  refreshTimer(): void {
    this.#timer?.refresh()
  }

  stopTimer(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
  }

  abort(): void {
    this.destroy()
  }

  // The transport does these three for every request.
  flushHeaders(): void {}
  setNoDelay(): void {}
  setSocketKeepAlive(): void {}

  override _write(chunk: Buffer, _: string, done: (error?: Error) => void): void {
    if (this.headersSent) {
      done(
        codedError('ERR_STREAM_WRITE_AFTER_END', 'Write to proxyReq before the listener returns'),
      )
      return
    }
    this.chunks.push(chunk)
    done()
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.stopTimer()
    this.#controller.abort(error ?? hangUp())
    done(error)
  }

  #assertOpen(): void {
    if (!this.headersSent) return
    throw codedError(
      'ERR_HTTP_HEADERS_SENT',
      'Set the headers of proxyReq before the listener returns',
    )
  }
}

import type { Duplex } from 'node:stream'
import { HeaderList } from '../../../src/http/header-list.ts'
import { type Answer, allowsBody, type Outgoing } from '../../../src/http/message.ts'
import { onAbort } from '../../../src/utils/abort.ts'
import { Download } from './download.ts'
import { brokenBody, clientLeft, explain, isDropped } from './failures.ts'
import type { Pool } from './pool.ts'
import type { UpstreamProxy } from './proxy-choice.ts'
import type { Dispatcher, DispatchOptions, Handler } from './undici.ts'
import { Upload } from './upload.ts'

/** RFC 9110 §9.2.2, and RFC 10008 for QUERY. */
const IDEMPOTENT = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE', 'QUERY'])

/** Its `then` costs less than Node's `queueMicrotask`. */
const SETTLED = Promise.resolve()

const toHeaders = (raw: Buffer[]) => new HeaderList(raw.map((bytes) => bytes.toString('latin1')))

const isFramed = (headers: HeaderList) =>
  headers.has('content-length') || headers.has('transfer-encoding')

/** undici reads the reason phrase as UTF-8. */
const toByteString = (text: string) =>
  /^[ -~]*$/.test(text) ? text : Buffer.from(text).toString('latin1')

/**
 * One request and its answer. It has undici's older callbacks, since the newer ones parse the
 * headers into an object first.
 */
class Exchange implements Handler {
  readonly #pool: Pool
  readonly #request: Outgoing
  readonly #proxy: UpstreamProxy | undefined
  readonly #resolve: (answer: Answer) => void
  readonly #reject: (error: Error) => void
  readonly #upload: Upload | undefined
  #abort: ((error: Error) => void) | undefined
  #stopListening: (() => void) | undefined
  #mayRetry = false
  #isOver = false
  #answer: Answer | undefined
  #hasBody = false
  /** NaN for a body of unknown length. */
  #remaining = Number.NaN
  #resume!: () => void
  #chunks: Buffer[] = []
  #download: Download | undefined

  constructor(
    pool: Pool,
    request: Outgoing,
    proxy: UpstreamProxy | undefined,
    resolve: (answer: Answer) => void,
    reject: (error: Error) => void,
  ) {
    this.#pool = pool
    this.#request = request
    this.#proxy = proxy
    this.#resolve = resolve
    this.#reject = reject
    if (request.body instanceof ReadableStream) this.#upload = new Upload(request.body)
  }

  start(): void {
    const { signal } = this.#request
    if (signal.aborted) {
      this.#leave()
      return
    }
    this.#stopListening = onAbort(signal, () => this.#leave())
    this.#dispatch(this.#pool.shared)
  }

  /** The client left, or the body is no longer wanted. */
  #leave(): void {
    const error = clientLeft()
    this.#fail(error)
    this.#abort?.(error)
  }

  onConnect(abort: (error: Error) => void): void {
    this.#abort = abort
    this.#mayRetry = !this.#pool.isConnecting && IDEMPOTENT.has(this.#request.method)
    if (this.#isOver) abort(clientLeft())
  }

  onResponseStarted(): void {
    this.#mayRetry = false
  }

  onUpgrade(status: number, raw: Buffer[] | string[] | null, tunnel: Duplex): void {
    this.#finish()
    this.#resolve({ status, headers: toHeaders(raw as Buffer[]), body: null, tunnel })
  }

  onHeaders(status: number, raw: Buffer[], resume: () => void, text: string): boolean {
    if (status < 200) return true
    const headers = toHeaders(raw)
    this.#answer = { status, statusText: toByteString(text), headers, body: null }
    this.#hasBody = allowsBody(status) && this.#request.method !== 'HEAD'
    this.#remaining = Number(headers.get('content-length'))
    this.#resume = resume
    // At once, because undici takes the Content-Length of a 304 for a missing body.
    if (!this.#hasBody) this.#resolve(this.#answer)
    // Runs when the parser has finished with the data at hand.
    else SETTLED.then(() => this.#isOver || this.#stream())
    return true
  }

  onData(chunk: Buffer): boolean {
    if (!this.#hasBody || this.#isOver || chunk.length === 0) return true
    this.#remaining -= chunk.length
    // Paused on the last byte, undici would take a close that follows for a broken body.
    if (this.#download) return this.#download.push(chunk) || this.#remaining === 0
    this.#chunks.push(chunk)
    return true
  }

  onComplete(): void {
    // undici ends a body that runs until the close cleanly, even on a reset (RFC 9112 §8).
    if (this.#pool.isFailing && this.#answer && !isFramed(this.#answer.headers)) {
      this.#fail(brokenBody())
      return
    }
    this.#finish()
    if (this.#download) this.#download.end()
    else if (this.#answer && this.#hasBody) {
      const chunks = this.#chunks
      this.#answer.body = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)
      this.#resolve(this.#answer)
    }
  }

  onError(error: Error): void {
    if (this.#isOver) return
    // The target closed an idle connection just as we used it (RFC 9112 §9.3.1).
    if (this.#mayRetry && isDropped(error) && this.#upload?.isReplayable !== false) {
      this.#mayRetry = false
      this.#dispatch(this.#pool.fresh)
    } else
      this.#fail(this.#answer ? brokenBody(error) : explain(error, this.#pool.timeout, this.#proxy))
  }

  #dispatch(dispatcher: Dispatcher): void {
    const { origin, method, target, headers, body, upgrade } = this.#request
    const options = {
      origin,
      method,
      path: target,
      headers: headers.flat,
      body: this.#upload?.chunks() ?? body,
      upgrade,
      // Any constant: undici would reconnect whenever Host changes. Dialling sets the real name.
      servername: origin,
    }
    dispatcher.dispatch(options as DispatchOptions, this)
  }

  #stream(): void {
    if (!this.#answer || !this.#hasBody || this.#download) return
    this.#download = new Download(this.#resume, () => this.#leave())
    for (const chunk of this.#chunks.splice(0)) this.#download.push(chunk)
    this.#answer.body = this.#download.stream
    this.#resolve(this.#answer)
  }

  #fail(error: Error): void {
    if (this.#isOver) return
    this.#finish()
    this.#stream()
    if (this.#download) this.#download.fail(error)
    else this.#reject(error)
  }

  #finish(): void {
    this.#isOver = true
    this.#stopListening?.()
    this.#upload?.cancel()
  }
}

/** `proxy` is given when the request is addressed to one, so that a failure names it. */
export const exchange = (pool: Pool, request: Outgoing, proxy?: UpstreamProxy): Promise<Answer> =>
  new Promise((resolve, reject) => new Exchange(pool, request, proxy, resolve, reject).start())

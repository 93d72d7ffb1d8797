import { type Answer, allowsBody, type Body, type Outgoing } from '../../../src/http/message.ts'
import { onAbort } from '../../../src/utils/abort.ts'
import { type AnswerHead, AnswerHeadReader } from '../http1/answer-head.ts'
import { announcesBody, type BodyReader, bodyReader } from '../http1/body.ts'
import { Input, ParseError } from '../http1/input.ts'
import { idleTimeAfter } from '../http1/keep-alive.ts'
import { expectsContent } from '../http1/request-head.ts'
import { endOfTurn } from '../turn.ts'
import { type Connection, NEVER, type Receiver } from './connection.ts'
import { Download } from './download.ts'
import { brokenBody, clientLeft, hangUp } from './failures.ts'
import type { Pool } from './pool.ts'
import { sendStreamed, sendWhole } from './send.ts'
import type { Upload } from './upload.ts'

const answerOf = ({ status, statusText, headers }: AnswerHead, body: Body): Answer => ({
  status,
  statusText,
  headers,
  body,
})

/** One request and its answer on one connection, which then goes back to the pool or is closed. */
export class Attempt implements Receiver {
  /** Has the body as bytes if all of it came with the head, and else as a stream. */
  readonly answer: Promise<Answer>
  /** Whether the target has sent anything. */
  hasHeard = false
  readonly #pool: Pool
  readonly #connection: Connection
  readonly #request: Outgoing
  readonly #upload: Upload | undefined
  readonly #input = new Input()
  readonly #heads = new AnswerHeadReader()
  readonly #stopListening: () => void
  #resolve!: (answer: Answer) => void
  #reject!: (error: unknown) => void
  #mayReuse = false
  #head: AnswerHead | undefined
  #body: BodyReader | undefined
  #download: Download | undefined
  #isOver = false

  constructor(pool: Pool, connection: Connection, request: Outgoing, upload: Upload | undefined) {
    this.#pool = pool
    this.#connection = connection
    this.#request = request
    this.#upload = upload
    this.answer = new Promise((resolve, reject) => {
      this.#resolve = resolve
      this.#reject = reject
    })
    connection.receiver = this
    this.#stopListening = onAbort(request.signal, () => this.#fail(clientLeft()))
    try {
      if (request.signal.aborted) throw clientLeft()
      if (connection.socket.destroyed) throw hangUp()
      this.#send()
    } catch (error) {
      this.#fail(error)
    }
  }

  onData(bytes: Buffer): void {
    this.hasHeard = true
    this.#input.feed(bytes)
    try {
      if (!this.#head) this.#readHead()
      if (this.#head && this.#body) this.#readBody(this.#head, this.#body)
    } catch (error) {
      this.#fail(error)
    }
  }

  onClose(error?: Error): void {
    // After a reset nobody can tell whether such a body is complete (RFC 9112 §8).
    if (error || !this.#body?.endsAtClose) this.#fail(error ?? hangUp())
    else this.#complete(0)
  }

  #send(): void {
    const [request, upload, { socket }] = [this.#request, this.#upload, this.#connection]
    const { method, body } = request
    // A faulty server sends a body for HEAD, or takes that of a GET for the next request.
    const keepAlive = this.#pool.keepAlive && method !== 'HEAD'
    const onSent = (): void => {
      this.#mayReuse = keepAlive && (!body || expectsContent(method))
      this.#wait(true)
    }
    if (!upload) {
      sendWhole(socket, request, keepAlive)
      onSent()
      return
    }
    const onWait = (isForTarget: boolean): void => this.#wait(isForTarget)
    sendStreamed(request, { socket, upload, keepAlive, onWait }).then(onSent, (error) =>
      this.#fail(error),
    )
  }

  /** The timeout runs only while it is the target that holds up the head. */
  #wait(isForTarget: boolean): void {
    if (this.#isOver) return
    const { timeout } = this.#pool
    const isTimed = isForTarget && timeout > 0 && !this.#head
    this.#connection.deadline = isTimed ? performance.now() + timeout : NEVER
  }

  #readHead(): void {
    let head = this.#heads.read(this.#input)
    for (; head && head.status < 200 && head.status !== 101; head = this.#heads.read(this.#input)) {
      // An interim answer shows that the target is at work.
      this.#wait(this.#connection.deadline !== NEVER)
    }
    if (!head) return
    const { method, upgrade } = this.#request
    const { status, headers } = head
    if (status === 101 && !upgrade)
      throw new ParseError('INVALID_STATUS', 'it switches protocols unasked')
    this.#head = head
    this.#wait(false)
    if (status === 101 || (method === 'CONNECT' && status < 300)) {
      this.#finish()
      this.#resolve({
        status,
        headers,
        body: null,
        tunnel: this.#connection.detach(this.#input.take()),
      })
    } else if (method === 'HEAD' || !allowsBody(status)) {
      // A body may follow all the same. Unlike 204 and 304, a 205 is framed as any other answer.
      this.#complete(status === 205 || announcesBody(headers) ? 0 : idleTimeAfter(head))
      this.#resolve(answerOf(head, null))
    } else this.#body = bodyReader(headers)
  }

  #readBody(head: AnswerHead, body: BodyReader): void {
    const pieces: Buffer[] = []
    try {
      for (let piece = body.read(this.#input); piece; piece = body.read(this.#input))
        pieces.push(piece)
    } finally {
      const bytes = pieces.length === 1 ? (pieces[0] as Buffer) : Buffer.concat(pieces)
      if (body.isDone && !this.#download)
        endOfTurn().then(() => this.#resolve(answerOf(head, bytes)))
      // Also before a failure: what did arrive is passed on.
      else this.#stream(head, bytes)
    }
    if (body.isDone) this.#complete(idleTimeAfter(head))
  }

  #stream(head: AnswerHead, bytes: Buffer): void {
    const { socket } = this.#connection
    if (!this.#download) {
      const resume = (): unknown => this.#isOver || socket.resume()
      this.#download = new Download(resume, () => this.#fail(clientLeft()))
      this.#resolve(answerOf(head, this.#download.stream))
    }
    if (bytes.length > 0 && !this.#download.push(bytes)) socket.pause()
  }

  #complete(idleMs: number): void {
    const connection = this.#connection
    const { socket } = connection
    const isClean = this.#input.isEmpty && (!this.#request.body || socket.writableLength === 0)
    if (this.#mayReuse && isClean && idleMs > 0) {
      connection.receiver = undefined
      if (this.#download) socket.resume()
      // Some servers close without saying so. A turn later, that has mostly been seen.
      endOfTurn().then(() => endOfTurn().then(() => this.#pool.keep(connection, idleMs)))
    } else connection.destroy()
    this.#finish()
    this.#download?.end()
  }

  #fail(error: unknown): void {
    if (this.#isOver) return
    this.#connection.destroy()
    this.#finish()
    if (this.#download) this.#download.fail(brokenBody(error))
    else this.#reject(error)
  }

  #finish(): void {
    this.#isOver = true
    this.#stopListening()
    // Until the target has answered, another attempt may want the upload.
    if (this.hasHeard) this.#upload?.cancel()
  }
}

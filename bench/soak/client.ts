import { connect } from 'node:net'
import { Client } from 'undici'

/** An answer that takes longer counts as lost. */
export const PATIENCE_MS = 60_000

export interface Ask {
  path: string
  site?: 'steady' | 'shaky' | 'impatient'
  body?: Buffer | Iterable<Buffer>
  /** Hangs up on the first bytes of the body. */
  leaves?: boolean
}

export interface Result {
  /** 0 if no head came. */
  status: number
  body: Buffer
  error?: Error
}

/** One keep-alive connection, opened again when it is lost. */
export const createClient = (port: number) => {
  const client = new Client(`http://127.0.0.1:${port}`, {
    headersTimeout: PATIENCE_MS,
    bodyTimeout: PATIENCE_MS,
  })
  const ask = ({ path, site = 'steady', body, leaves }: Ask) =>
    new Promise<Result>((resolve) => {
      const chunks: Buffer[] = []
      let status = 0
      let abort: (error: Error) => void
      const finish = (error?: Error) => resolve({ status, body: Buffer.concat(chunks), error })
      const headers = ['host', `${site}.localhost:${port}`]
      client.dispatch(
        { path, method: body ? 'POST' : 'GET', headers, body: body as Buffer },
        {
          onConnect: (given) => {
            abort = given
          },
          onHeaders: (given) => {
            status = given
            return true
          },
          onData: (chunk) => {
            chunks.push(chunk)
            if (leaves) queueMicrotask(() => abort(new Error('left')))
            return true
          },
          onComplete: () => finish(),
          onError: finish,
        },
      )
    })
  return { ask, close: () => client.destroy() }
}

export const headOf = (port: number, line: string, header: string) =>
  `${line} HTTP/1.1\r\nHost: steady.localhost:${port}\r\n${header}\r\n\r\n`

/** Writes on a connection of its own, and gives all that comes back; or hangs up once it is sent. */
export const sendRaw = (port: number, parts: (string | Buffer)[], leaves = false) =>
  new Promise<string>((resolve, reject) => {
    let text = ''
    const socket = connect(port, '127.0.0.1')
      .setTimeout(PATIENCE_MS, () => socket.destroy(new Error('no answer')))
      .on('data', (chunk) => {
        text += chunk
      })
      .on('error', (error) => reject(new Error(`${error.message} after ${JSON.stringify(text)}`)))
      .on('close', () => resolve(text))
    for (const part of parts) socket.write(part)
    if (leaves) socket.write('', () => setTimeout(() => socket.destroy(), 5))
  })

import { messageOf, UncorsError } from '../../src/errors.ts'
import type { Send, TransportOptions } from '../../src/host.ts'
import { HeaderList } from '../../src/http/header-list.ts'
import type { Outgoing } from '../../src/http/message.ts'
import { sized } from './wire.ts'

type WorkerInit = RequestInit & { encodeResponseBody: 'manual' }

const toRequestInit = ({ method, headers, body, upgrade }: Outgoing): WorkerInit => ({
  method,
  headers: upgrade ? [...headers, ['upgrade', upgrade]] : [...headers],
  body: sized(body, headers) as BodyInit | null,
  redirect: 'manual',
  // Without this, workerd decodes gzip and br.
  encodeResponseBody: 'manual',
})

/**
 * Sends with the platform's fetch(). The tunnel of a 101 is workerd's WebSocket. The options that
 * fetch() cannot honour were refused with the config, in limits.ts.
 */
export const workerTransport = ({ timeout }: TransportOptions): Send => {
  return async (request) => {
    const late = new AbortController()
    const timer = timeout > 0 ? setTimeout(() => late.abort(), timeout) : undefined
    try {
      const response: Response & { webSocket?: unknown } = await fetch(
        request.origin + request.target,
        {
          ...toRequestInit(request),
          signal: AbortSignal.any([request.signal, late.signal]),
        },
      )
      return {
        status: response.status,
        statusText: response.statusText,
        headers: HeaderList.from(response.headers),
        body: response.body,
        tunnel: response.webSocket ?? undefined,
      }
    } catch (cause) {
      if (request.signal.aborted) throw new UncorsError('client-left', 'the client left', { cause })
      if (late.signal.aborted) {
        const message = `no answer came within ${timeout} ms. Raise upstream.timeout to wait longer`
        throw new UncorsError('upstream-timeout', message, { cause })
      }
      // workerd does not tell a refused connection from an unknown name or a bad certificate.
      const message = `the connection failed (${messageOf(cause)})`
      throw new UncorsError('upstream-unreachable', message, { cause })
    } finally {
      clearTimeout(timer)
    }
  }
}

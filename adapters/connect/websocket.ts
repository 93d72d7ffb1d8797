import type { IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'
import { upgradeWire } from '../node/wire/upgrade-wire.ts'
import { listenerOf, proxyRequestFor } from './outgoing.ts'
import { ProxyResponse } from './proxy-response.ts'
import { emitLate, report, type Shared } from './shared.ts'
import type { Destination } from './target.ts'

export const proxyUpgrade = async (
  shared: Shared,
  req: IncomingMessage,
  socket: Duplex,
  head: Buffer,
  to: Destination,
): Promise<void> => {
  const { events, options, pipeline } = shared
  const { request, respond } = upgradeWire(req, socket, head, listenerOf(req))
  const proxyReq = proxyRequestFor(req, request, to, options)
  if (request.signal.aborted) return
  request.signal.addEventListener('abort', () => proxyReq.destroy())
  try {
    events.emit('proxyReqWs', proxyReq, req, socket, { ...options, target: to.parts }, head)
    const { answer, url } = await pipeline(proxyReq, request, to)
    respond(answer)
    const tunnel = answer.tunnel as Duplex | undefined
    if (!tunnel) return
    const closed = (): void => {
      tunnel.off('end', closed).off('close', closed)
      emitLate(shared, 'close', new ProxyResponse(answer, proxyReq, url), tunnel, Buffer.alloc(0))
    }
    tunnel.on('end', closed).on('close', closed)
    tunnel.on('error', (error) => socket.destroyed || report(shared, error, req, socket, to.parts))
    events.emit('open', tunnel)
  } catch (error) {
    if (!request.signal.aborted) throw error
  }
}

import type { IncomingMessage, ServerResponse } from 'node:http'
import { discard } from '../../src/http/body.ts'
import { isEventStream } from '../../src/http/media-type.ts'
import type { Body, Incoming } from '../../src/http/message.ts'
import { hangUp } from '../node/transport/failures.ts'
import { http1 } from '../node/wire/protocols.ts'
import { requestWire } from '../node/wire/request-wire.ts'
import { debug } from './debug.ts'
import { toNodeError } from './node-error.ts'
import { listenerOf, proxyRequestFor } from './outgoing.ts'
import { ProxyResponse } from './proxy-response.ts'
import { copyHead } from './response-head.ts'
import type { Destinations } from './routing.ts'
import { emitLate, report, type Shared } from './shared.ts'
import type { Destination } from './target.ts'
import { sourceOf, uploadOf } from './upload.ts'

interface Call {
  req: IncomingMessage
  res: ServerResponse
  received: Incoming
}

const breakOff = (res: ServerResponse, error: Error): void => {
  if (res.req.httpVersionMajor === 2) res.destroy(error)
  else http1.breakOff(res)
}

/** An HTTP/2 connection is shared, so there the limit is the stream's. */
const limitIdleness = ({ req, res }: Call, milliseconds: number): void => {
  if (req.httpVersionMajor === 2) res.setTimeout(milliseconds, () => breakOff(res, hangUp()))
  else req.socket.setTimeout(milliseconds)
}

const deliver = (shared: Shared, { req, res }: Call, proxyRes: ProxyResponse, to: Destination) => {
  const { events, options } = shared
  let isPiped = false
  proxyRes.on('error', (error) => {
    if (res.writableEnded || res.destroyed) return
    if (!isPiped && !res.headersSent) return report(shared, error, req, res, to.parts)
    debug(`the answer to ${req.method} ${req.url} broke off: ${error.message}`)
    breakOff(res, error)
  })
  // An answer that nobody reads would hold its connection for ever.
  const release = () => proxyRes.readableFlowing || proxyRes.destroy()
  if (res.closed) queueMicrotask(release)
  else res.once('close', release)

  // The one header that HTTP/2 forbids and that is not hop-by-hop anyway (RFC 9113 §8.2.2).
  if (req.httpVersionMajor === 2) delete proxyRes.headers['http2-settings']
  events.emit('proxyRes', proxyRes, req, res)
  if (res.writableEnded) {
    events.emit('end', req, res, proxyRes)
    return
  }
  proxyRes.once('end', () => emitLate(shared, 'end', req, res, proxyRes))
  if (options.selfHandleResponse) return
  if (!res.headersSent) copyHead(proxyRes, req, res, to.url, options)
  // The first event may be long in coming.
  if (isEventStream(`${proxyRes.headers['content-type']}`)) res.flushHeaders()
  isPiped = true
  proxyRes.pipe(res)
}

const toTarget = async (shared: Shared, call: Call, to: Destination, source: Body) => {
  const { events, options, pipeline } = shared
  const { req, res, received } = call
  const proxyReq = proxyRequestFor(req, received, to, options)
  let hasLeft = received.signal.aborted
  if (hasLeft) proxyReq.destroy()
  res.once('close', () => {
    hasLeft = !res.writableEnded
    if (hasLeft) proxyReq.destroy()
  })
  try {
    if (options.proxyTimeout) proxyReq.setTimeout(options.proxyTimeout, () => proxyReq.destroy())
    events.emit('proxyReq', proxyReq, req, res, { ...options, target: to.parts })
    proxyReq.signal.throwIfAborted()
    const body = uploadOf(proxyReq, source, req, received.body !== null)
    const { answer, url } = await pipeline(proxyReq, { ...received, body }, to)
    const proxyRes = new ProxyResponse(answer, proxyReq, url)
    proxyRes.once('close', () => proxyReq.destroy())
    proxyReq.emit('response', proxyRes)
    deliver(shared, call, proxyRes, to)
  } catch (error) {
    proxyReq.destroy(toNodeError(error))
    if (hasLeft || req.socket.destroyed) events.emit('econnreset', hangUp(), req, res, to.parts)
    else report(shared, error, req, res, to.parts)
  }
}

const toForward = async (shared: Shared, call: Call, to: Destination, source: Body) => {
  const { req, received } = call
  const copy = proxyRequestFor(req, received, to, shared.options)
  const body = uploadOf(copy, source, req, received.body !== null)
  discard((await shared.pipeline(copy, { ...received, body }, to)).answer.body)
}

export const proxyWeb = (
  shared: Shared,
  req: IncomingMessage,
  res: ServerResponse,
  { target, forward }: Destinations,
): void => {
  const { events, options } = shared
  const call = { req, res, received: requestWire(req, res, listenerOf(req)).request }
  const failedAt = (to: Destination) => (error: unknown) =>
    report(shared, error, req, res, to.parts)
  if (options.timeout) limitIdleness(call, options.timeout)
  events.emit('start', req, res, (target ?? forward)?.parts)

  const source = sourceOf(req, call.received.body, options)
  const [first, second] =
    target && forward && source instanceof ReadableStream ? source.tee() : [source, source]
  if (forward) toForward(shared, call, forward, second).catch(failedAt(forward))
  if (target) toTarget(shared, call, target, first).catch(failedAt(target))
  // Node drops the unread body of a request that has been answered.
  else if (source && !options.buffer) req.once('end', () => res.end())
  else res.end()
}

import { PassThrough } from 'node:stream'
import type { Body } from '../../src/http/message.ts'
import { codedError } from '../node/transport/failures.ts'
import { requestBody } from '../node/wire/request-body.ts'
import { type ParsedRequest, writeParsedBody } from './parsed-body.ts'
import type { ProxyRequest } from './proxy-request.ts'
import type { Options } from './types.ts'

/** The body as it comes in: the `buffer` option, or what is unread of the request. */
export const sourceOf = (req: ParsedRequest, body: Body, { buffer }: Options): Body => {
  if (!buffer) return req.readableEnded ? null : body
  // Through a pipe, since it may be an old-style stream or one of strings.
  const bytes = new PassThrough()
  buffer.on('error', () => bytes.destroy()).pipe(bytes)
  return requestBody(bytes).stream
}

const startingWith = (first: Uint8Array, rest: ReadableStream<Uint8Array>): Body =>
  rest.pipeThrough(new TransformStream({ start: (controller) => controller.enqueue(first) }))

const restore = (proxyReq: ProxyRequest, req: ParsedRequest): void => {
  const hasFiles = req.file || Object.keys(req.files ?? {}).length > 0
  if (!hasFiles && writeParsedBody(proxyReq, req)) return
  throw codedError(
    'ERR_BODY_ALREADY_READ',
    'Earlier middleware has read the request body, and req.body does not hold all of it. Put the proxy before that middleware.',
  )
}

/** What listeners wrote, then the source. With neither, the body that a parser has read. */
export const uploadOf = (
  proxyReq: ProxyRequest,
  source: Body,
  req: ParsedRequest,
  hadBody: boolean,
): Body => {
  const { chunks, lines, writableEnded } = proxyReq
  if (chunks.length === 0 && !writableEnded) {
    if (source) return source
    if (hadBody && lines.get('content-length') !== '0') restore(proxyReq, req)
  }
  const written = Buffer.concat(chunks)
  const isWhole = writableEnded || Number(lines.get('content-length')) <= written.length
  if (source instanceof ReadableStream && !isWhole) return startingWith(written, source)
  if (written.length > 0 || lines.has('content-length')) {
    lines.set('content-length', `${written.length}`)
  }
  return written.length > 0 ? written : null
}

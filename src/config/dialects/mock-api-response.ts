import { allowsBody } from '../../http/message.ts'
import { isJson } from '../../utils/json.ts'
import { utf8 } from '../../utils/text.ts'
import { isJsonType, setHeaders } from './mock-api-request.ts'
import type { RouteResponse } from './mock-api-schema.ts'

type Body = ConstructorParameters<typeof Response>[0]

/** The body and type that Express's `send` gives a value. */
const contentOf = (data: unknown): [body: Uint8Array<ArrayBuffer>, type?: string] => {
  if (data == null) return [new Uint8Array()]
  if (data instanceof Uint8Array) return [new Uint8Array(data), 'application/octet-stream']
  const isText = typeof data === 'string'
  const bytes = utf8(isText ? data : JSON.stringify(data))
  return [bytes, `${isText ? 'text/html' : 'application/json'}; charset=utf-8`]
}

const respond = (body: Body, headers: Headers, own: RouteResponse, usual: number): Response => {
  const status = Number(own.status || usual)
  setHeaders(headers, own.headers)
  if (allowsBody(status)) return new Response(body, { status, headers })
  headers.delete('content-type')
  return new Response(null, { status, headers })
}

/** An answer made of `response_data`, with the status and headers of `real` if there is one. */
export const fromData = (own: RouteResponse, real?: Response): Response => {
  const [body, type] = contentOf(own.response_data)
  const headers = new Headers(real?.headers)
  const keepsType = typeof own.response_data === 'string' && headers.has('content-type')
  if (type && !keepsType) headers.set('Content-Type', type)
  return respond(body, headers, own, real?.status ?? 200)
}

const isText = (headers: Headers): boolean =>
  isJsonType(headers) || /^text\/(?!event-stream)/i.test(headers.get('content-type') ?? '')

/** The target's answer as the route changes it. `edit` runs the route's `beforeResponse`. */
export const fromTarget = async (
  own: RouteResponse,
  real: Response,
  edit: () => Promise<void>,
): Promise<Response> => {
  const isRead = own.beforeResponse && real.body && isText(real.headers)
  const bytes = isRead ? await real.arrayBuffer() : undefined
  const text = new TextDecoder().decode(bytes)
  own.response_data = isJsonType(real.headers) && isJson(text) ? JSON.parse(text) : text || {}
  const asReceived = JSON.stringify(own.response_data)
  await edit()
  if (JSON.stringify(own.response_data) !== asReceived) return fromData(own, real)
  return respond(bytes ?? real.body, new Headers(real.headers), own, real.status)
}

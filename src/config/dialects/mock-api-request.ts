import { collect } from '../../http/body.ts'
import { isJson } from '../../utils/json.ts'
import { filterEntries, isRecord } from '../../utils/record.ts'

type Values = Record<string, unknown>

const MAX_BODY_MIB = 32

const SKIP_FLAGS = ['skip_req_headers', 'skip_forward_all_headers']

/** The body crosses as it is, so only the client can say which codings it reads. */
const NOT_SENT = [...SKIP_FLAGS, 'accept-encoding', 'content-length']

export const sendable = (headers: Values = {}): Values =>
  filterEntries(headers, (name, value) => value != null && !NOT_SENT.includes(name.toLowerCase()))

export const setHeaders = (headers: Headers, values: Values = {}): void => {
  for (const [name, value] of Object.entries(values)) {
    headers.delete(name)
    for (const line of [value ?? []].flat()) headers.append(name, String(line))
  }
}

/** The client's headers, then those of `forward`, then the route's, less the groups to skip. */
export const mergeHeaders = (client: Headers, shared: Values = {}, own: Values = {}): Headers => {
  const [skipsClient, skipsShared] = SKIP_FLAGS.map((flag) => ({ ...shared, ...own })[flag])
  // Without its `Content-…` headers the body could not be read.
  const headers = new Headers(
    [...client].filter(([name]) => !skipsClient || name.startsWith('content-')),
  )
  if (!skipsShared) setHeaders(headers, sendable(shared))
  setHeaders(headers, sendable(own))
  return headers
}

const pairsOf = (name: string, value: unknown): string[] => {
  if (value === undefined) return []
  if (value === null) return [encodeURIComponent(name)]
  if (value instanceof Date) return pairsOf(name, value.toISOString())
  if (Array.isArray(value)) return value.flatMap((item) => pairsOf(name, item))
  if (!isRecord(value)) return [`${encodeURIComponent(name)}=${encodeURIComponent(String(value))}`]
  return Object.entries(value).flatMap(([key, item]) => pairsOf(`${name}[${key}]`, item))
}

/** A query or form with these values in place of its own. Its other pairs keep their spelling. */
export const mergeQuery = (query: string, values: Values = {}): string => {
  const kept = query.split('&').filter((pair) => {
    const [name] = new URLSearchParams(pair).keys()
    return (
      name !== undefined &&
      ![name, name.replace(/\[.*/, '')].some((key) => Object.hasOwn(values, key))
    )
  })
  return [...kept, ...Object.entries(values).flatMap((entry) => pairsOf(...entry))].join('&')
}

export const isJsonType = (headers: Headers): boolean =>
  /^[^;]*[/+]json\s*(;|$)/i.test(headers.get('content-type') ?? '')

const isFormType = (headers: Headers): boolean =>
  /^application\/x-www-form-urlencoded/i.test(headers.get('content-type') ?? '')

/** A request's body, as far as hooks and `payload` can work on it. */
interface Content {
  /** What hooks get as `body`, and may change in place. */
  data: unknown
  /** The body to send on. Corrects `headers` if it is not the client's. */
  merged(payload: Values | undefined, headers: Headers): RequestInit['body']
}

export const unread = (request: Request): Content => ({ data: {}, merged: () => request.body })

/** Gives a `Response` that refuses the body if it cannot be read. */
export const readContent = async (request: Request): Promise<Content | Response> => {
  const hasJson = isJsonType(request.headers)
  const isEmpty = !request.body || request.headers.get('content-length') === '0'
  if (!isEmpty && !hasJson && !isFormType(request.headers)) return unread(request)
  const bytes = await collect(request.body, MAX_BODY_MIB * 2 ** 20)
  if (bytes instanceof ReadableStream) {
    const message = `A route with a payload or a hook takes a body of up to ${MAX_BODY_MIB} MiB.`
    return new Response(message, { status: 413 })
  }
  const text = new TextDecoder().decode(bytes)
  if (hasJson && text && !isJson(text)) {
    return new Response('The body is not valid JSON. Mend it, or its Content-Type.', {
      status: 400,
    })
  }
  const data: unknown = hasJson && text ? JSON.parse(text) : {}
  const asReceived = JSON.stringify(data)

  const merged: Content['merged'] = (payload, headers) => {
    if (request.method === 'GET' || request.method === 'HEAD') return null
    const value = isRecord(data) ? { ...data, ...payload } : data
    const json = JSON.stringify(value)
    const changesForm = hasJson && isFormType(headers)
    // The client's own bytes keep every digit of a long number.
    if (json === asReceived && !changesForm) return text ? (bytes as Uint8Array<ArrayBuffer>) : null

    const isForm = isRecord(value) && (isFormType(headers) || (!hasJson && text !== ''))
    if (!isForm && !isJsonType(headers)) headers.set('Content-Type', 'application/json')
    return isForm ? mergeQuery(hasJson ? '' : text, value) : json
  }
  return { data, merged }
}

import type { HeaderList } from './header-list.ts'

const HOP_BY_HOP = new Set([
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
  // End-to-end by the RFC, but the listener has answered it already.
  'expect',
])

/** A copy without the headers that concern one connection only (RFC 9110 §7.6.1). */
export const endToEnd = (headers: HeaderList): HeaderList => {
  const named = headers
    .get('connection')
    ?.toLowerCase()
    .split(/\s*,\s*/)
  return headers.filter((name) => !HOP_BY_HOP.has(name) && !named?.includes(name))
}

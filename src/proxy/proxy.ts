import { messageOf, UncorsError } from '../errors.ts'
import { endToEnd } from '../http/hop-by-hop.ts'
import { authorizationOf, mayReachTarget, type Target } from '../mapping/mapping.ts'
import type { Feature } from '../stage.ts'

const withQuery = (target: string, query: string): string =>
  query ? `${target}${target.includes('?') ? '&' : '?'}${query}` : target

const upstreamFailure = (error: unknown, { origin }: Target): UncorsError =>
  new UncorsError(
    error instanceof UncorsError ? error.code : 'upstream-unreachable',
    `No answer from ${origin}: ${messageOf(error)}`,
    { value: origin, cause: error },
  )

/** Sends the request to the target, and changes only what belongs to the connection. */
export const proxy: Feature = async (mapping, { config, host }) => {
  if (!mayReachTarget(mapping)) return undefined
  const send = await host.transport({ ...mapping.options.upstream, proxy: config.proxy })
  const authorization = authorizationOf(mapping)

  return async (c, next) => {
    const { target } = c.route
    if (!target) return next(c)
    const { method, body, upgrade, signal } = c.request
    // `OPTIONS *` asks about the whole server (RFC 9112 §3.2.4).
    const path = c.request.target === '*' ? '*' : target.basePath + c.request.target
    const headers = endToEnd(c.request.headers)
    headers.set('Host', target.authority)
    if (authorization && !target.isElsewhere) headers.set('Authorization', authorization)
    c.upstream = { url: target.origin + path, requestHeaders: headers }

    try {
      const answer = await send({
        method,
        origin: target.origin,
        target: withQuery(path, target.query),
        headers,
        body,
        upgrade,
        signal,
      })
      const received = answer.headers
      c.upstream.responseHeaders = received
      c.answeredBy = 'target'
      answer.headers = endToEnd(received)
      if (answer.status === 101) answer.headers.set('Upgrade', received.get('upgrade') ?? '')
      return answer
    } catch (error) {
      throw upstreamFailure(error, target)
    }
  }
}

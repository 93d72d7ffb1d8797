import type { Problem } from '../../src/config/problem.ts'
import type { Config } from '../../src/config/schema.ts'
import { parseEndpoint } from '../../src/mapping/endpoint.ts'

const ELSEWHERE = 'Remove it, or run this config on Node, Deno or Bun'

/** Keys without which requests would go out otherwise than the user asked. */
export const refusedKeys = ({ proxy, mappings }: Config): Problem[] => {
  const upstreamKeys = mappings.flatMap(({ upstream: { verify, ca, cert, key } }, index) =>
    Object.entries({ verify: !verify, ca, cert, key })
      .filter(([, isUsed]) => isUsed)
      .map(([name]) => ['mappings', index, 'upstream', name]),
  )
  return [...(proxy ? [['proxy']] : []), ...upstreamKeys].map((path) => ({
    path,
    isKey: true,
    message: `not available on Workers, where the platform connects to targets. ${ELSEWHERE}`,
  }))
}

/** Keys about listening, which do no harm. */
export const ignoredKeys = (config: Config): Problem[] =>
  [
    ...(['listen', 'cert-file', 'key-file'] as const).flatMap((key) =>
      config[key] ? [[key]] : [],
    ),
    ...config.mappings.flatMap(({ listen }, i) => (listen ? [['mappings', i, 'listen']] : [])),
  ].map((path) => ({
    path,
    isKey: true,
    message: 'has no effect on Workers, where the platform listens',
  }))

/** Mappings that differ from an earlier one by port or scheme only, and so never answer. */
export const collisions = ({ mappings }: Config): Problem[] => {
  const firstByHost = new Map<string, string>()
  return mappings.flatMap(({ from }, index) => {
    const host = parseEndpoint(from).host.replace(/\{.*?\}/g, '{}')
    const first = firstByHost.get(host)
    if (first === undefined) {
      firstByHost.set(host, from)
      return []
    }
    const message = `${from} collides with ${first}, which wins: Workers match by host alone. Give each its own host, such as api.localhost`
    return [{ path: ['mappings', index, 'from'], message }]
  })
}

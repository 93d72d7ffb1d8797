import { Agent } from 'node:http'
import { Agent as SecureAgent } from 'node:https'
import { UncorsError } from '../../src/errors.ts'
import type { Send } from '../../src/host.ts'
import { createClient } from '../node/transport/client.ts'
import { chooseProxy } from '../node/transport/proxy-choice.ts'
import type { Options, TargetParts } from './types.ts'

/** What `node:http`'s agents, and the usual proxy agents, keep of their settings. */
interface AgentSettings {
  options?: Record<string, unknown>
  connectOpts?: Record<string, unknown>
  keepAlive?: boolean
  maxSockets?: number
  proxy?: { href?: string }
  createConnection?: unknown
}

const IDENTITY = ['cert', 'key', 'pfx', 'passphrase']
const OF_TARGET = [...IDENTITY, 'ca', 'ciphers', 'secureProtocol', 'socketPath']
const OF_SSL = ['servername', 'minVersion', 'maxVersion', 'secureOptions', 'ecdhCurve', 'sigalgs']
const OF_AGENT = [
  ...OF_TARGET,
  ...OF_SSL,
  ...['rejectUnauthorized', 'checkServerIdentity', 'secureContext', 'crl', 'lookup', 'family'],
]

const pick = (from: object | undefined, keys: string[]): Record<string, unknown> =>
  Object.fromEntries(
    Object.entries(from ?? {}).filter(([key, value]) => keys.includes(key) && value !== undefined),
  )

const isPlain = (agent: AgentSettings): boolean =>
  [Agent, SecureAgent].some(
    ({ prototype }) => (prototype as AgentSettings).createConnection === agent.createConnection,
  ) ||
  // agentkeepalive wraps the plain way to connect in timers of its own.
  (agent instanceof Agent && 'freeSocketTimeout' in ((agent as AgentSettings).options ?? {}))

const proxyOf = (agent: AgentSettings): string | undefined => {
  const href = agent.proxy?.href
  if (href?.startsWith('http')) return href
  if (isPlain(agent)) return undefined
  throw new UncorsError(
    'unsupported',
    'An "agent" that opens connections in its own way cannot be used. Give a plain http.Agent or https.Agent, an HttpsProxyAgent for an upstream proxy, or target.socketPath for a Unix socket.',
  )
}

/** Returns the function that gives the transport for a target; without one, for any other host. */
export const createClients = (options: Options): ((target?: TargetParts) => Send) => {
  const agent = (options.agent || undefined) as AgentSettings | undefined
  // No environment: as with `node:http`, HTTP_PROXY has no say.
  const proxyFor = chooseProxy(agent && proxyOf(agent), {})
  const create = (own: object): Send =>
    createClient({
      proxyFor,
      pems: {},
      timeout: 0,
      verify: options.secure !== false,
      localAddress: options.localAddress ?? (agent?.options?.localAddress as string | undefined),
      reuse: { keepAlive: agent?.keepAlive ?? false, maxSockets: agent?.maxSockets },
      socketOptions: {
        ...pick(options.ssl, OF_SSL),
        ...own,
        ...pick(options, ['ca']),
        ...pick(agent?.connectOpts ?? agent?.options, OF_AGENT),
      },
    }).send

  const shared = create({})
  const particular = new WeakMap<TargetParts, Send>()
  return (target) => {
    const own = pick(target, OF_TARGET)
    if (!target || Object.keys(own).length === 0) return shared
    const send = particular.get(target) ?? create(own)
    particular.set(target, send)
    return send
  }
}

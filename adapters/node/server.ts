import { createApp } from '../../src/app.ts'
import type { Config } from '../../src/config/schema.ts'
import type { Events } from '../../src/events.ts'
import { formatOrigin } from '../../src/http/host-name.ts'
import { ANY_HOST, toWildcard } from '../../src/mapping/host-pattern.ts'
import { type Mapping, mappingsOf } from '../../src/mapping/mapping.ts'
import { bindingsOf } from './bindings.ts'
import type { LocalHost } from './host.ts'
import { type OpenPort, openPort, type Served } from './port.ts'
import type { Certificates } from './tls/certificates.ts'

interface ServerOptions {
  config: Config
  host: LocalHost
  events: Events
}

/** One local URL of a mapping. */
export interface Site {
  url: string
  port: number
  mapping: Mapping
}

export interface Server {
  sites: Site[]
  /** Gives running requests `graceMs` to finish. */
  stop(graceMs: number): Promise<void>
}

const certificatesFor = async (
  mappings: Mapping[],
  { config, host, events }: ServerOptions,
): Promise<Certificates | undefined> => {
  const secure = mappings.filter(({ ports }) => ports.some(({ scheme }) => scheme === 'https'))
  if (secure.length === 0) return undefined
  const { loadCertificates } = await import('./tls/certificates.ts')
  return loadCertificates({
    hosts: secure.flatMap(({ from }) => (from.host === ANY_HOST ? [] : toWildcard(from.host))),
    accepts: (name) => secure.some(({ matchFrom }) => matchFrom(name)),
    certFile: config['cert-file'] && host.resolvePath(config['cert-file']),
    keyFile: config['key-file'] && host.resolvePath(config['key-file']),
    notify: (message) => events.emit('notice', message, 'info'),
  })
}

/** A name that reaches a mapping from this machine. */
const hostnameOf = ({ from, addresses }: Mapping): string => {
  if (from.host !== ANY_HOST) return from.host
  const [address = ''] = addresses
  if (address === '0.0.0.0' || addresses.length > 1) return 'localhost'
  return address.includes(':') ? `[${address === '::' ? '::1' : address}]` : address
}

const sitesOf = (mappings: Mapping[], open: OpenPort[]): Site[] =>
  mappings.flatMap((mapping) =>
    mapping.ports.map(({ scheme, port: wanted }) => {
      const port = open.find(({ binding }) => binding.port === wanted)?.port ?? wanted
      return { url: formatOrigin(scheme, hostnameOf(mapping), port), port, mapping }
    }),
  )

/** Opens every port of a config, or none. */
export const startServer = async (options: ServerOptions): Promise<Server> => {
  const mappings = mappingsOf(options.config)
  const open: OpenPort[] = []
  const stop = async (graceMs: number): Promise<void> => {
    await Promise.all(open.map((port) => port.close(graceMs)))
    await options.host.close()
  }
  try {
    const app = await createApp(options)
    const served: Served = { app, certificates: await certificatesFor(mappings, options) }
    for (const binding of bindingsOf(mappings)) open.push(await openPort(binding, () => served))
  } catch (error) {
    await stop(0)
    throw error
  }
  return { sites: sitesOf(mappings, open), stop }
}

import type { App } from '../../src/app.ts'
import type { Wire } from '../../src/http/wire.ts'
import type { Binding } from './bindings.ts'
import { codeOf } from './file-error.ts'
import { type Listener, openListener } from './listener.ts'
import type { Certificates } from './tls/certificates.ts'
import { requestWire, upgradeWire } from './wire/index.ts'

/** One port, open on each of its addresses. */
export interface OpenPort extends Listener {
  binding: Binding
}

/** What a port serves right now. */
export interface Served {
  app: App
  certificates?: Certificates
}

const NO_IPV6 = ['EADDRNOTAVAIL', 'EAFNOSUPPORT']
const ATTEMPTS_AT_A_FREE_PORT = 5

const causeOf = (error: unknown): string => codeOf((error as Error).cause) ?? ''

/**
 * Hono routes on the method and URL alone, and the wire has the rest. A real Request would be slow
 * to build, and throws on targets and methods that a proxy must pass.
 */
const dispatch = (app: App, wire: Wire): void => {
  const { method, target } = wire.request
  const url = `http://uncors${target[0] === '/' ? target : '/'}`
  app.fetch({ method, url } as Request, { wire })
}

const closeAll = async (listeners: Listener[], graceMs: number): Promise<void> => {
  await Promise.all(listeners.map((listener) => listener.close(graceMs)))
}

const listenOnAll = async (binding: Binding, served: () => Served): Promise<Listener[]> => {
  const { port, schemes, addresses } = binding
  const listeners: Listener[] = []
  for (const address of addresses) {
    try {
      const listener = await openListener({
        address,
        port: listeners[0]?.port ?? port,
        schemes,
        certificates: served().certificates,
        onRequest: (req, res, scheme) =>
          dispatch(served().app, requestWire(req, res, { scheme, port })),
        onUpgrade: (req, socket, head, scheme) =>
          dispatch(served().app, upgradeWire(req, socket, head, { scheme, port })),
      })
      listeners.push(listener)
    } catch (error) {
      if (address === '::1' && addresses.length > 1 && NO_IPV6.includes(causeOf(error))) continue
      await closeAll(listeners, 0)
      throw error
    }
  }
  return listeners
}

export const openPort = async (
  binding: Binding,
  served: () => Served,
  attempt = 1,
): Promise<OpenPort> => {
  try {
    const listeners = await listenOnAll(binding, served)
    const { port } = listeners[0] as Listener
    return { binding, port, close: (graceMs) => closeAll(listeners, graceMs) }
  } catch (error) {
    // The port that the system chose for the first address may be taken on the next.
    const mayRetry = binding.port === 0 && causeOf(error) === 'EADDRINUSE'
    if (!mayRetry || attempt === ATTEMPTS_AT_A_FREE_PORT) throw error
    return openPort(binding, served, attempt + 1)
  }
}

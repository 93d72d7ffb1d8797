import type { Host } from '../../../src/host.ts'
import type { ResolvePath } from '../paths.ts'
import { type Client, createClient } from './client.ts'
import { readPems } from './pem.ts'
import { chooseProxy, type Env } from './proxy-choice.ts'

export interface Transports {
  transport: Host['transport']
  /** Closes every connection, busy ones and tunnels included. */
  close(): Promise<void>
}

export const createTransports = ({
  env,
  resolvePath,
}: {
  env: Env
  resolvePath: ResolvePath
}): Transports => {
  const clients = new Map<string, Client>()
  return {
    transport: (options) => {
      const { verify, timeout, proxy } = options
      const pems = readPems(options, resolvePath, env)
      // By content rather than path, so that a reload picks up a renewed certificate.
      const key = JSON.stringify([verify, timeout, proxy, pems])
      const client =
        clients.get(key) ??
        createClient({ verify, timeout, pems, proxyFor: chooseProxy(proxy, env) })
      clients.set(key, client)
      return client.send
    },
    close: async () => {
      const closing = [...clients.values()].map((client) => client.close())
      clients.clear()
      await Promise.all(closing)
    },
  }
}

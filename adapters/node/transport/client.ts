import type { Socket } from 'node:net'
import { messageOf, UncorsError } from '../../../src/errors.ts'
import type { Send } from '../../../src/host.ts'
import { HeaderList } from '../../../src/http/header-list.ts'
import type { Outgoing } from '../../../src/http/message.ts'
import { createDial } from './dial.ts'
import { exchange } from './exchange.ts'
import { ProxyRefusal } from './failures.ts'
import { portOf } from './no-proxy.ts'
import type { Pems } from './pem.ts'
import { createPool } from './pool.ts'
import type { ProxyFor, UpstreamProxy } from './proxy-choice.ts'

export interface Client {
  send: Send
  close(): Promise<void>
}

interface ClientOptions {
  verify: boolean
  timeout: number
  pems: Pems
  proxyFor: ProxyFor
}

/** Sends each request by its route: direct, through a proxy's tunnel, or by way of the proxy. */
export const createClient = ({ verify, timeout, pems, proxyFor }: ClientOptions): Client => {
  const dial = createDial(pems, verify, timeout)
  // The client certificate is meant for the target alone.
  const proxies = createPool(
    pems.cert ? createDial({ ca: pems.ca }, verify, timeout) : dial,
    timeout,
  )

  const askProxy = async (proxy: UpstreamProxy, request: Outgoing) => {
    const headers = request.headers.clone()
    if (proxy.authorization) headers.set('Proxy-Authorization', proxy.authorization)
    const answer = await exchange(proxies, { ...request, origin: proxy.origin, headers }, proxy)
    const { status, body, tunnel } = answer
    if (status !== 407 && (request.method !== 'CONNECT' || status < 300)) return answer
    if (body instanceof ReadableStream) body.cancel().catch(() => {})
    ;(tunnel as Socket | undefined)?.destroy()
    throw new ProxyRefusal(proxy, status)
  }

  /** RFC 9110 §9.3.6. */
  const openTunnel = async (proxy: UpstreamProxy, url: URL): Promise<Socket> => {
    const target = `${url.hostname}:${portOf(url)}`
    const answer = await askProxy(proxy, {
      method: 'CONNECT',
      origin: url.origin,
      target,
      headers: new HeaderList(['Host', target]),
      body: null,
      // The connection joins the pool, and so outlives the request that asked for it.
      signal: new AbortController().signal,
    })
    const tunnel = answer.tunnel as Socket
    if (url.protocol === 'http:') return tunnel
    return dial(url, tunnel).catch((error) => {
      tunnel.destroy()
      throw error
    })
  }

  const targets = createPool(async (url) => {
    const proxy = proxyFor(url.origin)
    return proxy ? openTunnel(proxy, url) : dial(url)
  }, timeout)

  const sendThrough = async (proxy: UpstreamProxy, request: Outgoing) => {
    if (request.origin.startsWith('https:')) return exchange(targets, request)
    if (request.upgrade) {
      try {
        return await exchange(targets, request)
      } catch (error) {
        // Many proxies allow CONNECT to port 443 only, and some of those pass an upgrade on.
        if (!(error instanceof ProxyRefusal) || error.proxyStatus === 407) throw error
      }
    }
    // The absolute form of RFC 9112 §3.2.2.
    return askProxy(proxy, { ...request, target: request.origin + request.target })
  }

  return {
    send: (request) => {
      try {
        const proxy = proxyFor(request.origin)
        return proxy ? sendThrough(proxy, request) : exchange(targets, request)
      } catch (cause) {
        return Promise.reject(new UncorsError('upstream-unreachable', messageOf(cause)))
      }
    },
    close: async () => {
      await Promise.all([targets.close(), proxies.close()])
    },
  }
}

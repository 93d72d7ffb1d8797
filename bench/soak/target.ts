import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { WebSocketServer } from 'ws'

export const BEAT_MS = 1000
const DOWN_MS = 100

/** Bytes that name their request all the way through, so that no part can come from another. */
export const bodyFor = (id: string | number, size: number) => Buffer.alloc(size, `<${id}>`)

export const SMALL = 1024
export const LARGE = 96 * 1024

type Route = (id: string, res: ServerResponse, req: IncomingMessage) => unknown

const inTwoParts =
  (pause: number): Route =>
  (id, res) => {
    const body = bodyFor(id, LARGE)
    res.write(body.subarray(0, SMALL))
    setTimeout(() => res.end(body.subarray(SMALL)), pause)
  }

const small: Route = (id, res) => res.end(bodyFor(id, SMALL))

const ROUTES: Record<string, Route> = {
  small,
  cached: small,
  streamed: inTwoParts(1),
  paused: inTwoParts(200),
  echo: (_, res, req) =>
    buffer(req).then(
      (body) => res.end(body),
      () => res.destroy(),
    ),
  denied: (id, res) => res.writeHead(401).end(`denied ${id}`),
  reset: (_, res) => res.socket?.resetAndDestroy(),
  cut: (id, res) => res.write(bodyFor(id, SMALL), () => res.socket?.resetAndDestroy()),
  silent: () => {},
  events: (id, res) => {
    let beat = 0
    const send = () => res.write(`data: ${id} ${beat++}\n\n`)
    const timer = setInterval(send, BEAT_MS)
    res.on('close', () => clearInterval(timer))
    res.writeHead(200, { 'Content-Type': 'text/event-stream' })
    send()
  },
}

/** Answers `/route/id`, and echoes on a WebSocket. */
export const startTarget = async () => {
  const server = createServer({ keepAliveTimeout: 600_000, requestTimeout: 0 }, (req, res) => {
    const [, route = '', id = ''] = (req.url as string).split('/')
    if (Object.hasOwn(ROUTES, route)) ROUTES[route](id, res, req)
    else res.writeHead(404).end()
  })
  const sockets = new WebSocketServer({ server }).on('connection', (socket, req) => {
    socket.on('message', (data) => socket.send(`${req.url} ${data}`)).on('error', () => {})
  })
  const listen = (port: number) =>
    once(server.listen({ port, host: '127.0.0.1', backlog: 4096 }), 'listening')
  await listen(0)
  const { port } = server.address() as AddressInfo

  const stop = () => {
    server.close()
    server.closeAllConnections()
    for (const socket of sockets.clients) socket.terminate()
  }
  // Keeps the port while it is down: another program could otherwise take it, and get the traffic.
  let isDown = false
  server.on('connection', (socket) => isDown && socket.resetAndDestroy())
  const target = {
    url: `http://127.0.0.1:${port}`,
    restarts: 0,
    /** Whether it has been down since `restarts` had this value. */
    wasDownSince: (restarts: number) => isDown || target.restarts > restarts,
    restart: async () => {
      isDown = true
      server.closeAllConnections()
      await sleep(DOWN_MS)
      isDown = false
      target.restarts++
    },
    closeIdle: () => server.closeIdleConnections(),
    stop,
  }
  return target
}

export type Target = Awaited<ReturnType<typeof startTarget>>

import { randomUUID } from 'node:crypto'
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import { text } from 'node:stream/consumers'
import { parse } from 'hono/utils/cookie'
import { WebSocketServer } from 'ws'

type Route = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>

const SESSION = randomUUID()
const DEVICE = randomUUID()

const isSignedIn = ({ headers }: IncomingMessage): boolean => {
  const cookies = parse(headers.cookie ?? '')
  return cookies.session === SESSION && cookies['__Host-device'] === DEVICE
}

/** The usual defence against cross-site request forgery. */
const isFromOwnSite = ({ headers }: IncomingMessage): boolean =>
  headers.origin === `http://${headers.host}`

const json = (response: ServerResponse, status: number, body: unknown): void => {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
}

const signedIn =
  (route: Route): Route =>
  (request, response) =>
    isSignedIn(request) ? route(request, response) : json(response, 401, { error: 'Log in first' })

const routes: Record<string, Route> = {
  'GET /': (_, response) => json(response, 200, { routes: Object.keys(routes) }),

  'POST /login': (_, response) => {
    response.setHeader('set-cookie', [
      `session=${SESSION}; Domain=example.com; Path=/; Secure; HttpOnly; SameSite=None`,
      `__Host-device=${DEVICE}; Path=/; Secure; HttpOnly; SameSite=None`,
    ])
    json(response, 200, { ok: true })
  },

  'GET /me': signedIn((_, response) => json(response, 200, { user: 'demo' })),

  'PUT /note': signedIn(async (request, response) => {
    if (!isFromOwnSite(request)) return json(response, 403, { error: 'Foreign Origin' })
    json(response, 200, { saved: JSON.parse(await text(request)).note })
  }),

  'GET /items': (_, response) => {
    response.setHeader('x-total-count', 42)
    json(response, 200, [{ id: 1 }, { id: 2 }])
  },

  'GET /events': signedIn((_, response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' })
    let ticks = 0
    const timer = setInterval(() => response.write(`data: tick ${++ticks}\n\n`), 100)
    response.on('close', () => clearInterval(timer))
  }),
}

const notFound: Route = (_, response) => json(response, 404, { error: 'No such route' })

/** An API that behaves like one in production: it sends no CORS headers and trusts only itself. */
export const createApi = (): Server => {
  const server = createServer(async (request, response) => {
    const route = routes[`${request.method} ${request.url?.split('?')[0]}`] ?? notFound
    try {
      await route(request, response)
    } catch (error) {
      json(response, 400, { error: String(error) })
    }
  })

  const sockets = new WebSocketServer({
    noServer: true,
    path: '/socket',
    verifyClient: ({ req }: { req: IncomingMessage }) => isFromOwnSite(req) && isSignedIn(req),
  })
  server.on('upgrade', (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (client) => {
      client.on('message', (message) => client.send(`echo: ${message}`))
      client.on('error', () => client.terminate())
    }),
  )
  return server
}

import { EventEmitter } from 'node:events'
import { gzipSync } from 'node:zlib'
import { routes, startTarget } from '../../support/target.ts'

export const GZIPPED = gzipSync('a'.repeat(5000))

const SETS_COOKIES = [
  'HTTP/1.1 101 Switching Protocols',
  'Connection: Upgrade',
  'Upgrade: websocket',
  'Set-Cookie: a=1; Domain=127.0.0.1',
  'Set-Cookie: b=2',
  '\r\n',
].join('\r\n')

/** Bun's limit is 10 s, checked every 4 s. */
const QUIET_MS = 13_000

/** `arrivals` emits, under its URL, each WebSocket and each response that the test is to drive. */
export const startHandlerTarget = async () => {
  const arrivals = new EventEmitter()
  const handlers = routes({
    '/quiet': (_, response) => {
      response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\n')
      setTimeout(() => response.end('data: 2\n\n'), QUIET_MS)
    },
    '/gzip': (_, response) => {
      const headers = { 'Content-Type': 'text/plain', 'Content-Encoding': 'gzip' }
      response.writeHead(200, headers).end(GZIPPED)
    },
    '/304': (_, response) => response.writeHead(304, { 'Content-Length': 5 }).end(),
    '/held': (request, response) => arrivals.emit(request.url, response),
  })
  const target = await startTarget(handlers, {
    webSocket: {
      perMessageDeflate: true,
      verifyClient: ({ req }, done) => {
        if (req.url === '/cookies') req.socket.end(SETS_COOKIES)
        else done(req.url !== '/refuse', 401)
      },
      handleProtocols: (offered) => offered.has('b') && 'b',
      onConnection: (socket, request) => {
        if (request.url === '/echo') {
          socket.send('early')
          socket.on('message', (data, binary) => socket.send(data, { binary }))
        }
        arrivals.emit(request.url, socket, request)
      },
    },
  })
  return { ...target, arrivals }
}

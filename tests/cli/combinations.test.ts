import { gzipSync } from 'node:zlib'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openWebSocket, request } from '../support/client.ts'
import { freePort, routes, startTarget } from '../support/target.ts'
import { START_TIMEOUT_MS, startUncors } from '../support/uncors.ts'

let target: Awaited<ReturnType<typeof startTarget>>
let uncors: Awaited<ReturnType<typeof startUncors>>

const json = (status, text) => (asked, response) => {
  const isCoded = asked.headers['accept-encoding']?.includes('gzip')
  response.writeHead(status, {
    'Content-Type': 'application/json',
    ...(isCoded && { 'Content-Encoding': 'gzip' }),
  })
  response.end(isCoded ? gzipSync(text) : text)
}

const ask = (path, options = {}, host = 'app.localhost') =>
  request(`http://${host}:${uncors.port}${path}`, options)

beforeAll(async () => {
  target = await startTarget(
    routes({ '/v2/me': json(200, '{"a":1}'), '/v2/denied': json(401, '{"error":1}') }),
    { webSocket: { onConnection: (socket) => socket.send('hello') } },
  )
  const port = await freePort()
  const patch = { b: 2 }
  const mappings = [
    {
      from: `http://app.localhost:${port}`,
      to: target.url,
      mocks: [
        { path: '/api/{name}', response: { patch } },
        { path: '/settings.json', response: { patch } },
        { path: '/raw', response: { raw: 'text' } },
        { path: '/folder', response: { file: 'site' } },
      ],
      statics: { '/': 'site' },
      rewrites: { from: '/api', to: '/v2' },
      cache: '/v2/**',
    },
    { from: `http://loop.localhost:${port}`, to: `http://loop.localhost:${port}`, cache: '/**' },
    { from: `http://chain.localhost:${port}`, to: `http://app.localhost:${port}` },
  ]
  uncors = await startUncors({ config: { mappings }, files: { 'site/settings.json': '{"a":1}' } })
}, START_TIMEOUT_MS)

afterAll(() => Promise.all([uncors.stop(), target.stop()]))

test('patches the cached answer of a rewritten path, and keeps the original', async () => {
  for (const headers of [{}, { Range: 'bytes=0-1' }]) {
    expect((await ask('/api/me', { headers })).text).toBe('{"a":1,"b":2}')
  }
  expect((await ask('/api/me', { method: 'HEAD' })).headers['content-length']).toBe('13')
  expect((await ask('/v2/me')).text).toBe('{"a":1}')
  expect(target.seen.filter(({ url }) => url === '/v2/me')).toHaveLength(1)
})

test.each(['identity', 'br', 'gzip;q=0'])(
  'gives no gzip to a client that accepts %s, when a patch does not apply',
  async (coding) => {
    const answer = await ask('/api/denied', { headers: { 'Accept-Encoding': coding } })
    expect(answer).toMatchObject({ status: 401, text: '{"error":1}' })
  },
)

test('patches a static file, but gives an untrusted origin only the other mocks', async () => {
  const headers = { Origin: 'https://other.example.com' }
  expect((await ask('/settings.json')).text).toBe('{"a":1,"b":2}')
  expect((await ask('/settings.json', { headers })).status).toBe(403)
  expect((await ask('/raw', { headers })).text).toBe('text')
})

test('passes a WebSocket through a patch, a rewrite and the cache', async () => {
  const { socket, next } = await openWebSocket(`ws://app.localhost:${uncors.port}/api/live`)
  expect(await next()).toBe('hello')
  socket.close()
})

test.each(['/raw', '/settings.json'])('answers %s without reading a large body', async (path) => {
  expect((await ask(path, { body: new Uint8Array(4 << 20) })).status).toBe(200)
})

test("says so when a mock's file is a folder", async () => {
  expect(await ask('/folder')).toMatchObject({
    status: 500,
    text: expect.stringContaining('is a folder'),
  })
})

test('gives 508 on a cached path of a mapping that loops', async () => {
  expect((await ask('/a', {}, 'loop.localhost')).status).toBe(508)
})

test('still caches what comes through another mapping', async () => {
  await ask('/v2/chained', {}, 'chain.localhost')
  expect((await ask('/v2/chained', {}, 'chain.localhost')).headers['x-uncors-cache']).toBe('hit')
})

import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { begin, exchangeBytes } from '../support/client.ts'
import { useTarget } from '../support/relay.ts'
import { echo } from '../support/target.ts'
import { onBoth, post } from './both.ts'

const { ca, issue } = await makeAuthority()
const identity = await issue()
const useSecureTarget = (tls = {}) => useTarget(echo, { tls: { ...identity, ...tls } })

onBoth(({ start, either }) => {
  test('by default headers pass as they are, and none is added', async () => {
    const { echoed, url, authority } = await start()
    const sent = { origin: url, referer: `${url}/a`, cookie: 'a=1', 'accept-encoding': 'x' }
    const { connection: _, ...headers } = (await echoed('/', { headers: sent })).headers
    expect(headers).toEqual({ ...sent, host: authority })
  })

  test('changeOrigin changes Host alone', async () => {
    const { echoed, url, target } = await start({ changeOrigin: true })
    const { headers } = await echoed('/', { headers: { origin: url } })
    expect(headers).toMatchObject({ host: target.authority, origin: url })
  })

  test.for(['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'GET'])(
    '%s with a body',
    async (method) => {
      const { echoed } = await start()
      const body = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte))
      expect(await echoed('/', { method, body })).toMatchObject({
        method,
        body: body.toString('latin1'),
        headers: { 'content-length': '256' },
      })
    },
  )

  test('an empty DELETE is not chunked', async () => {
    const { echoed } = await start()
    expect((await echoed('/', { method: 'DELETE' })).headers).not.toHaveProperty(
      'transfer-encoding',
    )
  })

  test('an upload streams', async () => {
    const handler = (req, res) => req.once('data', (chunk) => res.end(chunk))
    const { url } = await start({}, { handler })
    const upload = begin(url, { method: 'POST' }).on('error', () => {})
    upload.write('first')
    const [answer] = await once(upload, 'response')
    expect(await text(answer)).toBe('first')
    upload.destroy()
  })

  test('Expect: 100-continue', async () => {
    const on = { proxyReq: (proxyReq) => proxyReq.setHeader('x-added', '1') }
    const { echoed } = await start({ on })
    const seen = await echoed('/', {
      method: 'PUT',
      headers: { Expect: '100-continue' },
      body: 'a',
    })
    expect(seen.body).toBe('a')
    // The original has sent its headers by then, so it skips the event.
    expect(seen.headers['x-added']).toBe(either({ original: undefined, uncors: '1' }))
  })

  test('a header named in Connection', async () => {
    const { echoed } = await start()
    const { headers } = await echoed('/', { headers: { Connection: 'x-a', 'X-A': '1' } })
    // It belongs to one hop, yet the original passes it on.
    expect(headers['x-a']).toBe(either({ original: '1', uncors: undefined }))
  })

  test('changes that earlier middleware made to the request count', async () => {
    const edit = (req, _res, next) => {
      req.headers['x-user'] = 'ann'
      delete req.headers.cookie
      req.url = '/edited'
      next()
    }
    const { echoed } = await start({}, { before: [edit] })
    const seen = await echoed('/', { headers: { Cookie: 'a=1' } })
    expect(seen).toMatchObject({ url: '/edited', headers: { 'x-user': 'ann' } })
    expect(seen.headers.cookie).toBeUndefined()
  })

  test('an HTTP/1.0 client gets no chunks', async () => {
    const handler = (_req, res) => res.write('a', () => res.end('b'))
    const { port } = await start({ changeOrigin: true }, { handler })
    expect(await exchangeBytes(port, 'GET / HTTP/1.0\r\n\r\n')).toMatch(/ 200 OK.*\r\n\r\nab$/s)
  })

  test('headers adds and replaces', async () => {
    const headers = { host: 'api.localhost', 'X-A': 'new', 'X-B': 'b', Connection: 'keep-alive' }
    const { echoed } = await start({ headers })
    const seen = await echoed('/', { headers: { 'x-a': 'old' } })
    expect(seen.headers).toMatchObject({ host: 'api.localhost', 'x-a': 'new', 'x-b': 'b' })
  })

  test('auth applies unless the client sent its own', async () => {
    const { echoed } = await start({ auth: 'user:pä:ss' })
    expect((await echoed()).headers.authorization).toBe('Basic dXNlcjpww6Q6c3M=')
    const own = { headers: { Authorization: 'Bearer a' } }
    expect((await echoed('/', own)).headers.authorization).toBe('Bearer a')
  })

  test('method', async () => {
    const { echoed } = await start({ method: 'PUT' })
    expect(await echoed('/', post('text/plain', 'a'))).toMatchObject({ method: 'PUT', body: 'a' })
  })

  test('xfwd sets the forwarding headers, and appends to earlier ones', async () => {
    const { echoed, port, authority } = await start({ xfwd: true, changeOrigin: true })
    expect((await echoed()).headers).toMatchObject({
      'x-forwarded-for': '127.0.0.1',
      'x-forwarded-port': String(port),
      'x-forwarded-proto': 'http',
      'x-forwarded-host': authority,
    })
    const headers = {
      Host: 'app.localhost',
      'X-Forwarded-For': '192.0.2.1',
      'X-Forwarded-Proto': 'https',
      'X-Forwarded-Host': 'example.com',
    }
    expect((await echoed('/', { headers })).headers).toMatchObject({
      'x-forwarded-for': '192.0.2.1,127.0.0.1',
      'x-forwarded-port': '80',
      'x-forwarded-proto': 'https,http',
      'x-forwarded-host': 'example.com',
    })
  })

  test.runIf(process.platform === 'linux')('localAddress (Linux has all of 127/8)', async () => {
    const handler = (req, res) => res.end(req.socket.remoteAddress)
    const { send } = await start({ localAddress: '127.0.0.2' }, { handler })
    expect((await send()).text).toBe('127.0.0.2')
  })

  test('forward sends a copy to a second server', async () => {
    const copies = []
    const second = await useTarget(async (req, res) => {
      copies.push([req.url, await text(req)])
      res.end('ignored')
    })
    const { echoed } = await start({ forward: second.url })
    expect((await echoed('/a', post('text/plain', 'b'))).body).toBe('b')
    await vi.waitFor(() => expect(copies).toEqual([['/a', 'b']]), 10_000)
  })

  test('a keep-alive agent reuses its connection', async () => {
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 })
    onTestFinished(() => agent.destroy())
    const { echoed, target } = await start({ agent })
    const dial = vi.fn()
    target.server.on('connection', dial)
    const keep = { headers: { Connection: 'keep-alive' } }
    expect((await echoed('/a', keep)).url).toBe('/a')
    expect((await echoed('/b', keep)).url).toBe('/b')
    expect(dial).toHaveBeenCalledTimes(1)
  })

  test('an agent with a createConnection of its own', async () => {
    const agent = new http.Agent()
    const dial = vi.spyOn(agent, 'createConnection')
    const { echoed } = await start({ agent })
    expect((await echoed('/a')).url).toBe('/a')
    expect(dial).toHaveBeenCalledTimes(1)
  })

  test.for([
    ['an unknown CA is refused', () => ({}), 500],
    ['secure: false', () => ({ secure: false }), 200],
    ['ca', () => ({ ca }), 200],
    ['an agent that trusts the CA', () => ({ agent: new https.Agent({ ca }) }), 200],
    [
      'a target with ca',
      ({ port }) => ({ target: { protocol: 'https:', host: '127.0.0.1', port, ca } }),
      200,
    ],
  ])('HTTPS: %s', async ([, options, status]) => {
    const { send } = await start(options, { target: await useSecureTarget() })
    expect((await send()).status).toBe(status)
  })

  test('HTTPS: a target object carries a client certificate', async () => {
    const target = await useSecureTarget({ ca, requestCert: true })
    const to = { protocol: 'https:', host: '127.0.0.1', port: target.port, ca, ...identity }
    const { send } = await start({ target: to }, { target })
    expect((await send()).status).toBe(200)
  })

  test('ssl, meant for a server of its own, does no harm', async () => {
    const { echoed } = await start({ ssl: { ...identity } })
    expect((await echoed('/a')).url).toBe('/a')
  })
})

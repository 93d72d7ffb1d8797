import { once } from 'node:events'
import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { expect, vi } from 'vitest'
import { readEntries } from '../../support/har.ts'
import { freePort, routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const FILE = 'recorded/all.har'
const BYTES = Buffer.from(Array.from({ length: 256 }, (_, i) => i))
const LONG = Array.from({ length: 30_000 }, (_, i) => `line ${i}\n`).join('')
const CODERS = { gzip: gzipSync, br: brotliCompressSync }
const needs = ['recording']

const { area, it } = defineArea({
  async setup({ target, map }) {
    const coded = (coding, body) => (_, res) =>
      res.writeHead(200, { 'Content-Encoding': coding }).end(body)
    const cut = gzipSync(LONG).subarray(0, 30_000)
    const api = await target(
      routes({
        '/gzip': coded('gzip', CODERS.gzip('héllo')),
        '/br': coded('br', CODERS.br('héllo')),
        '/unknown': coded('rot13', 'uryyb'),
        '/cut': coded('gzip', cut),
        '/bytes': (_, res) => res.end(BYTES),
        '/huge': (_, res) => res.end(Buffer.alloc(11 * 2 ** 20, 'a')),
        '/events': (_, res) => res.write('data: 1\n\n'),
        '/slow': (_, res) => setTimeout(() => res.end(), 120),
        '/login': (req, res) =>
          res
            .writeHead(302, { 'Set-Cookie': 'id=SECRET-set', Location: `${req.url}&id=SECRET-set` })
            .end(),
      }),
      { webSocket: { onConnection: () => {} } },
    )
    const secured = `http://me:\${env:HAR_PASSWORD}@${api.authority}?key=\${env:HAR_KEY}`
    return {
      api,
      env: { HAR_PASSWORD: 'SECRET-password', HAR_KEY: 'SECRET/key' },
      mappings: [
        map('har.test', api, {
          har: FILE,
          cache: ['/cached'],
          mocks: [{ path: '/mock', response: { code: 201, raw: 'mocked' } }],
          scripts: [{ path: '/script', script: 'response:Write(request.body)' }],
        }),
        map('har-down.test', { url: `http://127.0.0.1:${await freePort()}` }, { har: `./${FILE}` }),
        map('har-secret.test', { url: secured }, { har: 'secret.har' }),
        map('har-open.test', api, { har: { file: 'open.har', 'capture-secure-headers': true } }),
        map('har-off.test', api, { har: '' }),
      ],
    }
  },
})
export default area

const entryFor = (cwd, part, { file = FILE, nth = 0 } = {}) =>
  vi.waitFor(() => {
    const entry = readEntries(join(cwd, file)).filter(({ request }) => request.url.includes(part))[
      nth
    ]
    expect(entry).toBeDefined()
    return entry
  }, 15_000)

it('proxies, and says so by name where it cannot record', async ({ ask, can, output }) => {
  expect((await ask('har.test/plain')).status).toBe(200)
  expect((await ask('har-off.test/off')).status).toBe(200)
  expect(/\.har: .*recorded/.test(output())).toBe(!can('recording'))
})

it('records what the client sent and got', { needs }, async ({ ask, url, cwd, api }) => {
  const { text } = await ask('har.test/echo?a=1&a=b+c', { method: 'POST', body: BYTES })
  expect(await entryFor(cwd, '/echo')).toMatchObject({
    request: {
      method: 'POST',
      url: url('har.test/echo?a=1&a=b+c'),
      queryString: [{ value: '1' }, { name: 'a', value: 'b c' }],
      postData: { text: BYTES.toString('base64'), _encoding: 'base64' },
    },
    response: { status: 200, content: { text, mimeType: 'application/json' } },
    _uncors: { answeredBy: 'target', upstreamUrl: `${api.url}/echo?a=1&a=b+c` },
  })
  expect(statSync(join(cwd, FILE)).mode & 0o777).toBe(0o600)
})

it('records mocks, scripts, cache hits and failures', { needs }, async ({ ask, cwd }) => {
  const kinds = { mock: 'har.test/mock', script: 'har.test/script', error: 'har-down.test/error' }
  for (const [kind, address] of Object.entries(kinds)) {
    const { status, text } = await ask(address, { method: 'POST', body: 'sent' })
    const { request, response, _uncors } = await entryFor(cwd, `/${kind}`)
    expect(request.postData).toEqual({ mimeType: '', text: 'sent' })
    expect([response.status, response.content.text]).toEqual([status, text])
    expect(_uncors.answeredBy).toBe(kind)
  }
  await ask('har.test/cached')
  await ask('har.test/cached')
  expect((await entryFor(cwd, '/cached', { nth: 1 }))._uncors.answeredBy).toBe('cache')
})

it('decodes text, keeps binary and times the wait', { needs }, async ({ ask, cwd }) => {
  for (const path of ['gzip', 'br', 'bytes', 'unknown', 'cut', 'slow'])
    await ask(`har.test/${path}`)
  const content = async (path) => (await entryFor(cwd, path)).response.content
  expect(await content('/gzip')).toEqual({ size: 6, mimeType: '', text: 'héllo' })
  expect((await content('/br')).text).toBe('héllo')
  expect(await content('/bytes')).toMatchObject({
    text: BYTES.toString('base64'),
    encoding: 'base64',
  })
  expect(await content('/unknown')).toMatchObject({ text: '', _truncated: true })
  const { text, _truncated } = await content('/cut')
  expect([_truncated, text.length > 50_000, LONG.startsWith(text)]).toEqual([true, true, true])
  expect((await entryFor(cwd, '/slow')).timings.wait).toBeGreaterThan(100)
})

it('records handshakes and endless bodies', { needs }, async ({ connect, open, begin, cwd }) => {
  const { socket } = await connect('ws://har.test/socket')
  expect((await entryFor(cwd, '/socket')).response.status).toBe(101)
  socket.terminate()

  const events = await open('har.test/events')
  await once(events, 'data')
  events.destroy()
  const { content } = (await entryFor(cwd, '/events')).response
  expect(content).toMatchObject({ text: 'data: 1\n\n', _truncated: true })

  const upload = begin('har.test/mock?endless', { method: 'POST' }).on('error', () => {})
  upload.write('start')
  expect((await once(upload, 'response'))[0].statusCode).toBe(201)
  const { postData } = (await entryFor(cwd, '?endless')).request
  expect(postData).toMatchObject({ text: 'start', _truncated: true })
  upload.destroy()
})

it('holds no credential unless asked to', { needs }, async ({ ask, cwd }) => {
  const headers = {
    Cookie: 'a=SECRET-cookie; b=1',
    Authorization: 'Bearer SECRET-bearer',
    'X-Api-Key': 'SECRET-header',
  }
  const echoed = (await ask('har-secret.test/echo?t=SECRET-bearer', { headers })).json()
  expect(echoed.url).toContain('key=SECRET')
  await ask('har-secret.test/login')
  await entryFor(cwd, '/login', { file: 'secret.har' })
  const saved = readFileSync(join(cwd, 'secret.har'), 'utf8')
  expect(saved).not.toContain('SECRET')
  expect(saved).not.toContain(echoed.headers.authorization.slice('Basic '.length))

  await ask('har-open.test/login?', { headers })
  const { request, response } = await entryFor(cwd, '/login', { file: 'open.har' })
  expect(request.headers).toContainEqual({ name: 'Authorization', value: headers.Authorization })
  expect(request.cookies[0]).toEqual({ name: 'a', value: 'SECRET-cookie' })
  expect(response.cookies).toEqual([{ name: 'id', value: 'SECRET-set' }])
})

it('cuts and marks a large body, and delivers all of it', { needs }, async ({ ask, cwd }) => {
  expect((await ask('har.test/huge')).body.length).toBe(11 * 2 ** 20)
  const { content, bodySize } = (await entryFor(cwd, '/huge')).response
  expect([content.text.length, content._truncated]).toEqual([10 * 2 ** 20, true])
  expect(bodySize).toBe(11 * 2 ** 20)
  expect(content.size).toBe(bodySize)
})

import { once } from 'node:events'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { open } from '../support/client.ts'
import { routes } from '../support/target.ts'
import { answering, onBoth, post } from './both.ts'

const COOKIES = [
  'a=1; Domain=a.example.com; Path=/a/; Secure',
  'b=2; domain=b.example.com; path=/b/',
  'c=3',
]
const REWRITTEN_COOKIES = [
  [{}, COOKIES],
  [{ cookieDomainRewrite: false, cookiePathRewrite: false }, COOKIES],
  [
    { cookieDomainRewrite: 'localhost' },
    ['a=1; Domain=localhost; Path=/a/; Secure', 'b=2; domain=localhost; path=/b/', 'c=3'],
  ],
  [{ cookieDomainRewrite: '' }, ['a=1; Path=/a/; Secure', 'b=2; path=/b/', 'c=3']],
  [
    { cookieDomainRewrite: { 'a.example.com': 'a.localhost' } },
    ['a=1; Domain=a.localhost; Path=/a/; Secure', COOKIES[1], 'c=3'],
  ],
  [
    { cookieDomainRewrite: { 'a.example.com': 'a.example.com', '*': '' } },
    [COOKIES[0], 'b=2; path=/b/', 'c=3'],
  ],
  [
    { cookiePathRewrite: '/' },
    ['a=1; Domain=a.example.com; Path=/; Secure', 'b=2; domain=b.example.com; path=/', 'c=3'],
  ],
  [
    { cookiePathRewrite: { '/a/': '/new/', '*': '' } },
    ['a=1; Domain=a.example.com; Path=/new/; Secure', 'b=2; domain=b.example.com', 'c=3'],
  ],
]

const REDIRECTS = [
  [{}, 302, 'http://TARGET/a', 'http://TARGET/a'],
  [{ autoRewrite: true }, 302, 'http://TARGET/a?b=1#c', 'http://FRONT/a?b=1#c'],
  [{ autoRewrite: true }, 201, 'http://TARGET/a', 'http://FRONT/a'],
  [{ autoRewrite: true }, 200, 'http://TARGET/a', 'http://TARGET/a'],
  [{ autoRewrite: true }, 302, 'http://other.localhost/a', 'http://other.localhost/a'],
  [{ autoRewrite: true }, 302, '/a', '/a'],
  [{ hostRewrite: 'app.localhost:1' }, 301, 'http://TARGET/a', 'http://app.localhost:1/a'],
  [
    { hostRewrite: 'app.localhost', autoRewrite: true },
    307,
    'http://TARGET/a',
    'http://app.localhost/a',
  ],
  [{ protocolRewrite: 'https' }, 308, 'http://TARGET/a', 'https://TARGET/a'],
  [{ protocolRewrite: 'https', autoRewrite: true }, 302, 'http://TARGET/a', 'https://FRONT/a'],
]

onBoth(({ start, either }) => {
  test('by default the answer passes as it is, with no CORS headers', async () => {
    const sent = {
      'content-length': '3',
      date: 'Thu, 01 Jan 2026 00:00:00 GMT',
      'strict-transport-security': 'max-age=1',
      'content-security-policy': 'upgrade-insecure-requests',
    }
    const handler = (_req, res) => res.writeHead(418, 'Short And Stout', sent).end('tea')
    const { send } = await start({}, { handler })
    const answer = await send('/', { headers: { Origin: 'http://localhost:5173' } })
    const { connection: _, 'keep-alive': __, ...headers } = answer.headers
    expect(answer).toMatchObject({ status: 418, statusText: 'Short And Stout', text: 'tea' })
    expect(headers).toEqual(sent)
  })

  test('a preflight goes to the target', async () => {
    const { echoed } = await start()
    const headers = { Origin: 'http://localhost:5173', 'Access-Control-Request-Method': 'PUT' }
    expect((await echoed('/', { method: 'OPTIONS', headers })).method).toBe('OPTIONS')
  })

  test('a compressed body keeps its bytes', async () => {
    const body = gzipSync('hello')
    const { send } = await start(
      {},
      { handler: answering(200, { 'Content-Encoding': 'gzip' }, body) },
    )
    expect(await send()).toMatchObject({ body, headers: { 'content-encoding': 'gzip' } })
  })

  test.for([204, 205, 304])('status %i', async (status) => {
    const { send } = await start({}, { handler: answering(status) })
    expect(await send()).toMatchObject({ status, text: '' })
  })

  test('HEAD keeps the length', async () => {
    const { send } = await start({}, { handler: answering(200, { 'Content-Length': 1234 }) })
    expect((await send('/', { method: 'HEAD' })).headers['content-length']).toBe('1234')
  })

  test('headers of earlier middleware stay, unless the target sends the same', async () => {
    const set = (_req, res, next) => {
      res.set({ 'X-Kept': 'app', 'X-Both': 'app' })
      next()
    }
    const { send } = await start(
      {},
      { before: [set], handler: answering(200, { 'X-Both': 'target' }) },
    )
    expect((await send()).headers).toMatchObject({ 'x-kept': 'app', 'x-both': 'target' })
  })

  test('an event arrives while the stream is open', async () => {
    const { url } = await start({}, { handler: (_req, res) => res.write('data: 1\n\n') })
    const answer = await open(url)
    expect(String(await once(answer, 'data'))).toBe('data: 1\n\n')
    answer.destroy()
  })

  test.for([
    [false, 'x-mixed-case'],
    [true, 'X-MiXed-Case'],
  ])('preserveHeaderKeyCase: %s', async ([preserveHeaderKeyCase, name]) => {
    const handler = answering(200, { 'X-MiXed-Case': '1' })
    const { send } = await start({ preserveHeaderKeyCase }, { handler })
    expect((await send()).rawHeaders).toContain(name)
  })

  test('a response header named in Connection', async () => {
    const { send } = await start({}, { handler: answering(200, { Connection: 'x-a', 'X-A': '1' }) })
    // It belongs to one hop, yet the original passes it on.
    expect((await send()).headers['x-a']).toBe(either({ original: '1', uncors: undefined }))
  })

  test.for(REWRITTEN_COOKIES)('cookies with %j', async ([options, expected]) => {
    const { send } = await start(options, { handler: answering(200, { 'Set-Cookie': COOKIES }) })
    expect((await send()).headers['set-cookie']).toEqual(expected)
  })

  test.for(REDIRECTS)('%j on a %i to %s', async ([options, status, location, expected]) => {
    const fill = (url) => url.replace('TARGET', target.authority).replace('FRONT', authority)
    const handler = (_req, res) => res.writeHead(status, { Location: fill(location) }).end()
    const { send, target, authority } = await start(options, { handler })
    expect(await send()).toMatchObject({ status, headers: { location: fill(expected) } })
  })

  test.for([
    [302, { method: 'GET', body: '' }],
    [307, { method: 'POST', body: 'a' }],
  ])('followRedirects on a %i to a POST', async ([status, expected]) => {
    const handler = routes({ '/old': answering(status, { Location: '/new' }) })
    const { echoed } = await start({ followRedirects: true, changeOrigin: true }, { handler })
    expect(await echoed('/old', post('text/plain', 'a'))).toMatchObject({
      url: '/new',
      ...expected,
    })
  })

  test('followRedirects gives up on a loop', async () => {
    const handler = answering(302, { Location: '/' })
    const { send } = await start({ followRedirects: true, changeOrigin: true }, { handler })
    expect((await send()).status).toBe(500)
  })
})

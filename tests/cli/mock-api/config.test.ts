import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { mockApi } from '../../../src/config/dialects/mock-api.ts'
import { appFor } from '../../support/app.ts'
import { request } from '../../support/client.ts'
import { freePort, startTarget } from '../../support/target.ts'
import { runUncors, startUncors } from '../../support/uncors.ts'

const FILE = 'mock-api.config.js'

describe('a mock-api config', () => {
  it('names the port, which is 3002 by default', () => {
    expect(mockApi.translate({ routes: [] }).data['http-port']).toBe(3002)
    expect(mockApi.translate({ routes: [], port: 4000 }).data['http-port']).toBe(4000)
  })

  it.each([false, true])(
    'leaves the choice of coding to the client (forwarded route: %s)',
    async (isForwarded) => {
      const { data } = mockApi.translate({
        forward: {
          hostname: 'https://example.com',
          headers: { 'Accept-Encoding': 'gzip', 'X-A': 1 },
        },
        routes: [{ enable_forward: isForwarded, request: { path: '/route' } }],
      })
      const { sent, fetch } = await appFor(data)
      await fetch('http://localhost:3002/users')
      expect(sent[0]?.headers.get('x-a')).toBe('1')
      expect(sent[0]?.headers.get('accept-encoding') ?? '').not.toContain('gzip')
    },
  )

  it('sends the headers of forward, takes the port from -p, and may be an ES module', async () => {
    const target = await startTarget()
    onTestFinished(target.stop)
    const port = await freePort()
    const forward = { hostname: target.url, headers: { cookie: 'a=1', host: 'api.example.com' } }
    const uncors = await startUncors({
      files: { [FILE]: `export default ${JSON.stringify({ port: 1, forward })}` },
      args: ['-p', `${port}`],
    })
    onTestFinished(async () => void (await uncors.stop()))
    const answer = await request(`http://localhost:${port}/users`)
    expect(answer.json()).toMatchObject({ url: '/users', headers: forward.headers })
  })

  it('has all its mistakes reported by their own keys and lines', async () => {
    const text = `module.exports = {
      forward: { hostname: 'api.example.com', headers: { 'x-a': 'a\\nb' } },
      routes: [
        { request: { path: '/a(', beforeRequest: 'soon' } },
        { request: { path: '/b' }, response: { status: 99 } },
        7,
      ],
    }`
    const { code, output } = await runUncors({
      files: { [FILE]: text },
      args: ['check', '-c', FILE],
    })
    expect(code).not.toBe(0)
    expect(output).toMatch(/config\.js:2:.*forward\.hostname: expected a URL with its scheme/)
    expect(output).toMatch(/config\.js:2:.*forward\.headers\.x-a: .*line break/)
    expect(output).toMatch(/config\.js:4:.*routes\[0\]\.request\.path: not a valid Express path/)
    expect(output).toMatch(/routes\[0\]\.request\.beforeRequest: expected a function/)
    expect(output).toMatch(/config\.js:5:.*routes\[1\]\.response\.status: expected a whole number/)
    expect(output).toMatch(/routes\[2\]: .*expected/)
  })
})

describe('a mock-api config without forward.hostname', () => {
  let target: Awaited<ReturnType<typeof startTarget>>
  let uncors: Awaited<ReturnType<typeof startUncors>>
  const ask = (path: string, options = {}) =>
    request(`http://localhost:${uncors.port}${path}`, options)
  const post = (path: string, body: string, type = 'application/json') =>
    ask(path, { method: 'POST', body, headers: { 'Content-Type': type } })

  beforeAll(async () => {
    target = await startTarget()
    const text = `const hostname = '${target.url}'
    module.exports = { port: 0, routes: [
      { enable_foward: true, request: { path: '/throws', beforeRequest() { throw new Error('boom') } } },
      { request: { path: /^\\/regexp\\/(\\d+)$/g }, response: {
        async beforeResponse({ params }) {
          this.response_data = await new Promise((resolve) => setTimeout(resolve, 20, params))
        },
      } },
      { enable_forward: true, request: { path: '/login', hostname: hostname.replace('//', '//me:p%40ss@') } },
      { enable_forward: true, request: { path: '/to/*', method: 'POST', hostname, beforeRequest() {} } },
      { enable_forward: true, request: { path: '/down', hostname: 'http://127.0.0.1:${await freePort()}' } },
    ] }`
    uncors = await startUncors({ files: { [FILE]: text } })
  })
  afterAll(() => Promise.all([uncors?.stop(), target.stop()]))

  it('answers 404 where no route matches', async () => {
    expect((await ask('/users')).status).toBe(404)
  })

  it('warns of a misspelt key', () => {
    expect(uncors.output()).toMatch(/enable_foward.*Did you mean "enable_forward"/)
  })

  it('names a hook that throws', async () => {
    const { status, text } = await ask('/throws')
    expect(status).toBe(500)
    expect(text).toContain('routes[0].request.beforeRequest: boom')
  })

  it('awaits hooks, and gives each request its own copy of the route', async () => {
    const answers = await Promise.all([ask('/regexp/1'), ask('/regexp/2')])
    expect(answers.map((answer) => answer.json())).toEqual([{ 0: '1' }, { 0: '2' }])
  })

  it("sends the credentials in a route's hostname", async () => {
    expect((await ask('/login')).json().headers.authorization).toBe(`Basic ${btoa('me:p@ss')}`)
  })

  it.each([
    ['application/json', '{ "id": 12345678901234567890 }'],
    ['multipart/form-data; boundary=b', '--b\r\n\r\nx\r\n--b--'],
  ])('keeps the bytes of %s that no hook changes', async (type, body) => {
    const seen = (await post('/to/a%2Fb', body, type)).json()
    expect(seen).toMatchObject({ url: '/to/a%2Fb', body, headers: { 'content-type': type } })
  })

  it('refuses JSON beyond the limit', async () => {
    expect((await post('/to/a', ' '.repeat(32 * 2 ** 20 + 1))).status).toBe(413)
  })

  it('answers 502 for a target that is down', async () => {
    expect((await ask('/down')).status).toBe(502)
  })

  it('serves a local page and refuses a foreign one', async () => {
    const from = (Origin: string) => ask('/regexp/1', { headers: { Origin } })
    const { headers } = await from('http://localhost:5173')
    expect(headers['access-control-allow-origin']).toBe('http://localhost:5173')
    expect((await from('https://example.com')).status).toBe(403)
  })
})

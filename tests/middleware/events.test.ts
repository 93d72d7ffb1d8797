import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { format } from 'node:util'
import { expect, test, vi } from 'vitest'
import { answering, onBoth, post } from './both.ts'

const fakeLogger = () => {
  const lines = []
  const level =
    (name) =>
    (...args) =>
      lines.push(`${name} ${format(...args)}`)
  return { lines, info: level('info'), warn: level('warn'), error: level('error') }
}

onBoth(({ start, ...library }) => {
  test('proxyReq reads, sets and removes headers', async () => {
    const proxyReq = (outgoing, req, res, options) => {
      outgoing.setHeader('X-Copy', outgoing.getHeader('X-Old'))
      outgoing.removeHeader('X-Old')
      outgoing.setHeader('X-Number', 7)
      outgoing.setHeader('X-List', ['a', 'b'])
      outgoing.setHeader('Host', 'api.localhost')
      outgoing.setHeader(
        'X-Facts',
        JSON.stringify([
          outgoing.hasHeader('x-old'),
          outgoing.getHeaders()['x-copy'],
          outgoing.getHeaderNames().includes('x-list'),
          outgoing.headersSent,
          req.originalUrl,
          options.changeOrigin,
        ]),
      )
      res.setHeader('X-Early', '1')
    }
    const { send } = await start({ changeOrigin: true, on: { proxyReq } })
    const answer = await send('/a', { headers: { 'X-Old': 'v' } })
    const { headers } = answer.json()
    expect(headers).toMatchObject({
      'x-copy': 'v',
      'x-number': '7',
      'x-list': 'a, b',
      host: 'api.localhost',
    })
    expect(JSON.parse(headers['x-facts'])).toEqual([false, 'v', true, false, '/a', true])
    expect(headers['x-old']).toBeUndefined()
    expect(answer.headers['x-early']).toBe('1')
  })

  test('proxyReq tells where it goes, and its path and method can change', async () => {
    const seen = []
    const proxyReq = (outgoing, req, _res, options) => {
      const { method, protocol, host, path } = outgoing
      seen.push(method, protocol, host, path, req.url, options.target.host)
      outgoing.path += '&key=1'
      outgoing.method = 'PUT'
    }
    const options = ({ url }) => ({
      target: `${url}/v1`,
      pathRewrite: { '^/a': '/b' },
      on: { proxyReq },
    })
    const { echoed, target } = await start(options)
    expect(await echoed('/a?q', post('text/plain', 'a'))).toMatchObject({
      method: 'PUT',
      url: '/v1/b?q&key=1',
    })
    expect(seen).toEqual(['POST', 'http:', '127.0.0.1', '/v1/b?q', '/b?q', target.authority])
  })

  test('proxyReq can answer by itself and drop the request', async () => {
    const proxyReq = (outgoing, _req, res) => {
      res.status(401).end('who?')
      outgoing.destroy()
    }
    const { send, target } = await start({ on: { proxyReq, error: () => {} } })
    expect(await send()).toMatchObject({ status: 401, text: 'who?' })
    expect(target.seen).toEqual([])
  })

  test("proxyReq emits 'response'", async () => {
    const statuses = []
    const proxyReq = (outgoing) =>
      outgoing.on('response', (answer) => statuses.push(answer.statusCode))
    const { send } = await start({ on: { proxyReq } }, { handler: answering(202) })
    await send()
    expect(statuses).toEqual([202])
  })

  test('proxyRes changes headers and status', async () => {
    const proxyRes = (incoming, _req, res) => {
      incoming.headers['x-added'] = `${incoming.statusCode} ${incoming.statusMessage}`
      incoming.headers['Access-Control-Allow-Origin'] = '*'
      incoming.headers['x-unset'] = undefined
      delete incoming.headers['x-removed']
      incoming.headers['set-cookie'] = incoming.headers['set-cookie'].map((line) =>
        line.replace('; Secure', ''),
      )
      incoming.statusCode = 200
      incoming.statusMessage = 'Fine'
      res.setHeader('x-direct', '1')
    }
    const sent = { 'X-Removed': '1', 'X-Unset': '1', 'Set-Cookie': 'a=1; Secure' }
    const { send } = await start({ on: { proxyRes } }, { handler: answering(404, sent, 'body') })
    const answer = await send()
    expect(answer).toMatchObject({ status: 200, statusText: 'Fine', text: 'body' })
    expect(answer.headers).toMatchObject({
      'x-added': '404 Not Found',
      'access-control-allow-origin': '*',
      'set-cookie': ['a=1'],
      'x-direct': '1',
    })
    expect(answer.headers).not.toHaveProperty('x-removed')
    expect(answer.headers).not.toHaveProperty('x-unset')
  })

  test('proxyRes sees the headers before cookies are rewritten, and its request', async () => {
    const seen = []
    const proxyRes = ({ headers, rawHeaders, httpVersion, req }) =>
      seen.push(headers['set-cookie'], rawHeaders.includes('Set-Cookie'), httpVersion, req.path)
    const handler = answering(200, { 'Set-Cookie': 'a=1; Domain=example.com' })
    const { send } = await start({ cookieDomainRewrite: '', on: { proxyRes } }, { handler })
    expect((await send('/a')).headers['set-cookie']).toEqual(['a=1'])
    expect(seen).toEqual([['a=1; Domain=example.com'], true, '1.1', '/a'])
  })

  test('proxyRes can watch the body while the client gets it', async () => {
    const chunks = []
    const proxyRes = (incoming) => incoming.on('data', (chunk) => chunks.push(chunk))
    const { send } = await start({ on: { proxyRes } }, { handler: answering(200, {}, 'body') })
    expect((await send()).text).toBe('body')
    expect(chunks.join('')).toBe('body')
  })

  test('proxyRes can answer by itself', async () => {
    const proxyRes = (_incoming, _req, res) => res.writeHead(302, { Location: '/login' }).end()
    const { send } = await start({ on: { proxyRes } }, { handler: answering(401, {}, 'no') })
    expect(await send()).toMatchObject({ status: 302, headers: { location: '/login' }, text: '' })
  })

  test.for([
    ['a pipe', (incoming, _req, res) => incoming.pipe(res), 'body'],
    ['a later pipe', (incoming, _req, res) => setTimeout(() => incoming.pipe(res), 20), 'body'],
    [
      'its own body',
      async (incoming, _req, res) => res.send(`<${await text(incoming)}>`),
      '<body>',
    ],
  ])('selfHandleResponse with %s copies nothing', async ([, proxyRes, expected]) => {
    const handler = answering(201, { 'X-A': '1' }, 'body')
    const { send } = await start({ selfHandleResponse: true, on: { proxyRes } }, { handler })
    const answer = await send()
    expect(answer).toMatchObject({ status: 200, text: expected })
    expect(answer.headers['x-a']).toBeUndefined()
  })

  test('events come in order, each with the request', async () => {
    const order = []
    const on = {
      start: (req, _res, target) => order.push(`start ${req.url} ${target.hostname}`),
      proxyReq: (_outgoing, req) => order.push(`proxyReq ${req.url}`),
      proxyRes: (_incoming, req) => order.push(`proxyRes ${req.url}`),
      end: (req, _res, incoming) => order.push(`end ${req.url} ${incoming.statusCode}`),
    }
    await (await start({ on })).send('/a')
    const expected = ['start /a 127.0.0.1', 'proxyReq /a', 'proxyRes /a', 'end /a 200']
    await vi.waitFor(() => expect(order).toEqual(expected), 10_000)
  })

  test('a plugin gets the emitter and the options, and runs after `on`', async () => {
    const plugin = vi.fn((server, options) =>
      server.on('proxyReq', (outgoing) =>
        outgoing.setHeader('x-order', `${outgoing.getHeader('x-order')} plugin ${options.xfwd}`),
      ),
    )
    const on = { proxyReq: (outgoing) => outgoing.setHeader('x-order', 'on') }
    const { echoed } = await start({ plugins: [plugin], on, xfwd: false })
    expect(plugin).toHaveBeenCalledTimes(1)
    expect((await echoed()).headers['x-order']).toBe('on plugin false')
  })

  test('ejectPlugins turns off `on` and the logger', async () => {
    const [logger, proxyReq] = [fakeLogger(), vi.fn()]
    const { send } = await start({ ejectPlugins: true, logger, on: { proxyReq } })
    expect((await send()).status).toBe(200)
    expect(proxyReq).not.toHaveBeenCalled()
    expect(logger.lines).toEqual([])
  })

  test('the default plugins can be added back', async () => {
    const { debugProxyErrorsPlugin, loggerPlugin, errorResponsePlugin, proxyEventsPlugin } = library
    const plugins = [debugProxyErrorsPlugin, loggerPlugin, errorResponsePlugin, proxyEventsPlugin]
    const [logger, proxyReq] = [fakeLogger(), vi.fn()]
    const { send, target } = await start({ ejectPlugins: true, plugins, logger, on: { proxyReq } })
    await send()
    expect(proxyReq).toHaveBeenCalledTimes(1)
    await target.stop()
    expect((await send()).status).toBe(504)
    expect(logger.lines).toEqual([
      expect.stringMatching(/^info /),
      expect.stringMatching(/^error .*ECONN/),
    ])
  })

  test('logger gets a line for each exchange', async () => {
    const logger = fakeLogger()
    const { send } = await start({ logger }, { mount: '/api' })
    await send('/api/a')
    const line = /^info .*GET \/api\/a -> http:\/\/127\.0\.0\.1(:\d+)?\/a \[200\]$/
    expect(logger.lines).toEqual([expect.stringMatching(line)])
  })

  test("the app sees its response finish, with the target's status", async () => {
    const finished = []
    const watch = (_req, res, next) => {
      finished.push(once(res, 'finish').then(() => [res.statusCode, res.getHeader('x-a')]))
      next()
    }
    const { send } = await start({}, { before: [watch], handler: answering(202, { 'X-A': '1' }) })
    await send()
    expect(await finished[0]).toEqual([202, '1'])
  })
})

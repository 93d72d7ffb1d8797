import { once } from 'node:events'
import { connect, createServer } from 'node:http2'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createProxyMiddleware, responseInterceptor } from '../../adapters/connect/index.ts'
import { useTarget } from '../support/relay.ts'
import { echo, freePort } from '../support/target.ts'
import { answering } from './both.ts'

/** One request through the middleware in an HTTP/2 server, as in Vite with https. */
const ask = async (handler, options = {}, headers = {}, upload = undefined) => {
  const proxy = createProxyMiddleware({ target: (await useTarget(handler)).url, ...options })
  const server = createServer((req, res) => proxy(req, res)).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const authority = `127.0.0.1:${server.address().port}`
  const session = connect(`http://${authority}`)
  onTestFinished(() => {
    session.destroy()
    server.close()
  })
  const seen = { authority, head: {}, text: '', isBroken: false }
  const stream = session.request({ ':path': '/a', ...headers })
  stream.on('response', (head) => Object.assign(seen, { head }))
  stream.on('data', (chunk) => Object.assign(seen, { text: seen.text + chunk }))
  stream.on('error', () => Object.assign(seen, { isBroken: true }))
  stream.end(upload)
  await new Promise((resolve) => stream.on('close', resolve))
  return seen
}

const intercepting = (change) => ({
  selfHandleResponse: true,
  on: { proxyRes: responseInterceptor(change) },
})

test('a body, split cookies and the authority arrive as in HTTP/1', async () => {
  const { text, authority } = await ask(echo, {}, { ':method': 'PUT', cookie: ['a=1', 'b=2'] }, 'c')
  expect(JSON.parse(text)).toMatchObject({
    body: 'c',
    headers: { host: authority, cookie: 'a=1; b=2' },
  })
})

test.for([
  ['piped', {}],
  ['intercepted', intercepting((body) => body)],
])('a %s answer loses the headers that HTTP/2 forbids', async ([, options]) => {
  const headers = { 'HTTP2-Settings': 'a', 'Keep-Alive': 'timeout=5', ETag: ['a', 'b'] }
  const { head, text } = await ask(answering(200, headers, 'fine'), options)
  expect([head[':status'], head.etag, text]).toEqual([200, 'a, b', 'fine'])
})

test('timeout ends a silent stream', async () => {
  expect((await ask(() => {}, { timeout: 50 })).isBroken).toBe(true)
})

test('a failure names the authority', async () => {
  const logger = { info: vi.fn(), warn: vi.fn(), error: vi.fn() }
  const target = `http://127.0.0.1:${await freePort()}`
  const { text, authority } = await ask(echo, { target, logger })
  expect(text).toBe(`Error occurred while trying to proxy: ${authority}/a`)
  expect(logger.error.mock.calls[0]).toContain(`${authority}/a`)
})

test('a failure after the head does not look like a complete answer', async () => {
  const proxyRes = (_proxyRes, _req, res) => {
    res.write('part')
    throw new Error('late')
  }
  expect((await ask(echo, { on: { proxyRes } })).isBroken).toBe(true)
})

test('an interceptor that throws gives a 500, and no warning about a reason phrase', async () => {
  const warn = vi.spyOn(process, 'emitWarning')
  onTestFinished(() => warn.mockRestore())
  const { head } = await ask(
    echo,
    intercepting(() => Promise.reject(new Error('no'))),
  )
  expect([head[':status'], warn.mock.calls]).toEqual([500, []])
})

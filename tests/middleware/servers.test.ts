import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import connect from 'connect'
import express from 'express'
import { createServer } from 'vite'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createProxyMiddleware as ours } from '../../adapters/connect/index.ts'
import { openWebSocket, request } from '../support/client.ts'
import { makeFolder } from '../support/folder.ts'
import { onBoth, post, serve, useEchoSocket } from './both.ts'

const local = (_req, res) => res.end('local')

const APPS = [
  ['Express', (proxy) => express().use(proxy).use(local)],
  ['Connect', (proxy) => connect().use(proxy).use(local)],
  ['node:http', (proxy) => (req, res) => proxy(req, res, () => local(req, res))],
]

/** A real dev server with the proxy mounted at `mount`, whose hot reload must keep working. */
const expectViteToShare = async (create, mount, options) => {
  const target = await useEchoSocket()
  const root = makeFolder({ 'main.js': 'import.meta.hot.accept()' })
  const configureServer = ({ middlewares }) => {
    middlewares.use(mount, create({ target: target.url, ws: true, ...options }))
  }
  const vite = await createServer({
    root: root.path,
    configFile: false,
    logLevel: 'silent',
    server: { host: '127.0.0.1', port: 0 },
    plugins: [{ name: 'proxy', configureServer }],
  })
  onTestFinished(() => vite.close().finally(root.remove))
  await vite.listen()
  const authority = `127.0.0.1:${vite.httpServer.address().port}`
  expect((await request(`http://${authority}/api/a`)).json().method).toBe('GET')
  expect((await request(`http://${authority}/main.js`)).text).toContain('createHotContext')

  const hot = await openWebSocket(`ws://${authority}/`, { protocols: ['vite-hmr'] })
  expect(JSON.parse(await hot.next())).toEqual({ type: 'connected' })
  const api = await openWebSocket(`ws://${authority}/api/socket`)
  const messages = []
  hot.socket.on('message', (data) => messages.push(JSON.parse(data).type))
  // The watcher may not be ready for the first edit.
  const editUntilUpdated = () => {
    writeFileSync(join(root.path, 'main.js'), `import.meta.hot.accept() // ${Date.now()}`)
    expect(messages).toContain('update')
  }
  await vi.waitFor(editUntilUpdated, { interval: 200, timeout: 15_000 })

  api.socket.send('ping')
  expect(await api.next()).toBe('ping')
  expect(target.seen.filter(({ headers }) => headers.upgrade)).toHaveLength(1)
}

onBoth(({ createProxyMiddleware }) => {
  test.for(APPS)('%s: requests, WebSockets and its own routes', async ([, appWith]) => {
    const target = await useEchoSocket()
    const proxy = createProxyMiddleware({ target: target.url, pathFilter: '/api', ws: true })
    const { send, echoed, ws } = await serve(appWith(proxy))
    expect(await echoed('/api/a', post('text/plain', 'b'))).toMatchObject({
      url: '/api/a',
      body: 'b',
    })
    expect((await send('/page')).text).toBe('local')
    const { socket, next } = await openWebSocket(`${ws}/api`)
    socket.send('ping')
    expect(await next()).toBe('ping')
  })

  test.for([
    ['Connect', (proxy) => connect().use('/api/v1', proxy)],
    ['an Express router', (proxy) => express().use('/api', express.Router().use('/v1', proxy))],
  ])('%s strips the mount path', async ([, appWith]) => {
    const proxy = createProxyMiddleware({ target: (await useEchoSocket()).url })
    expect((await (await serve(appWith(proxy))).echoed('/api/v1/a?b')).url).toBe('/a?b')
  })

  test('node:http takes it as its only listener', async () => {
    const { echoed } = await serve(createProxyMiddleware({ target: (await useEchoSocket()).url }))
    expect((await echoed('/a')).url).toBe('/a')
  })

  test('Vite reloads beside a proxied WebSocket', () =>
    expectViteToShare(createProxyMiddleware, '/', { pathFilter: '/api' }))
})

// Here the original also takes Vite's socket, and the two handshakes corrupt each other.
describe('uncors alone', () => {
  test('Vite reloads beside a proxy that is mounted and has no pathFilter', () =>
    expectViteToShare(ours, '/api', {}))
})

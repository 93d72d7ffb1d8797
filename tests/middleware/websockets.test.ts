import { once } from 'node:events'
import { expect, test, vi } from 'vitest'
import { WebSocketServer } from 'ws'
import { openWebSocket } from '../support/client.ts'
import { useTarget } from '../support/relay.ts'
import { echo } from '../support/target.ts'
import { onBoth, useEchoSocket } from './both.ts'

const roundTrip = async (url, options = {}) => {
  const { socket, next } = await openWebSocket(url, options)
  socket.send('ping')
  return next()
}

onBoth(({ start, either }) => {
  /** The proxy, subscribed to upgrades by hand. */
  const startUpgrading = async (options = {}, target = undefined) => {
    const front = await start(options, { target: target ?? (await useEchoSocket()) })
    front.server.on('upgrade', front.proxy.upgrade)
    return front
  }

  test('ws: true subscribes once, on the first request', async () => {
    const { send, ws, server } = await start({ ws: true }, { target: await useEchoSocket() })
    await send()
    await send()
    expect(server.listenerCount('upgrade')).toBe(1)
    expect(await roundTrip(ws)).toBe('ping')
  })

  test('ws: true subscribes on a request that pathFilter passes on', async () => {
    const options = { ws: true, pathFilter: '/socket' }
    const { send, ws } = await start(options, { target: await useEchoSocket() })
    await send('/page')
    expect(await roundTrip(`${ws}/socket`)).toBe('ping')
  })

  test('without ws, upgrades are left to the server', async () => {
    const { send, server } = await start()
    await send()
    expect(server.listenerCount('upgrade')).toBe(0)
  })

  test('ws: true together with .upgrade proxies each socket once', async () => {
    const { send, ws, target } = await startUpgrading({ ws: true })
    expect(await roundTrip(`${ws}/a`)).toBe('ping')
    await send('/page')
    expect(await roundTrip(`${ws}/b`)).toBe('ping')
    expect(target.seen.map(({ url }) => url)).toEqual(['/a', '/page', '/b'])
  })

  test('.upgrade carries text, bytes, the subprotocol and the close code', async () => {
    const target = await useEchoSocket({ handleProtocols: () => 'b' })
    const { ws } = await startUpgrading({ target: `ws://${target.authority}` }, target)
    const { socket, next, closed } = await openWebSocket(ws, { protocols: ['a', 'b'] })
    expect(socket.protocol).toBe('b')
    socket.send('text')
    expect(await next()).toBe('text')
    socket.send(Buffer.from([0, 255]))
    expect(await next()).toEqual(Buffer.from([0, 255]))
    socket.close(4001, 'done')
    expect(await closed).toEqual({ code: 4001, reason: 'done' })
  })

  test('options and proxyReqWs apply to the handshake', async () => {
    const proxyReq = vi.fn()
    const proxyReqWs = (outgoing, req, socket, options, head) =>
      outgoing.setHeader(
        'X-Facts',
        `${req.url} ${socket === req.socket} ${options.xfwd} ${head.length}`,
      )
    const { ws, target } = await startUpgrading(({ url }) => ({
      target: undefined,
      router: async () => `${url}/base`,
      pathRewrite: { '^/a': '/b' },
      changeOrigin: true,
      xfwd: true,
      auth: 'a:b',
      headers: { 'X-A': '1' },
      on: { proxyReq, proxyReqWs },
    }))
    await roundTrip(`${ws}/a?q`, { headers: { Cookie: 'a=1', Origin: 'http://app.localhost' } })
    expect(target.seen).toMatchObject([
      {
        url: '/base/b?q',
        headers: {
          host: target.authority,
          cookie: 'a=1',
          origin: 'http://app.localhost',
          authorization: 'Basic YTpi',
          'x-a': '1',
          'x-forwarded-proto': 'ws',
          'x-facts': '/b?q true true 0',
        },
      },
    ])
    expect(proxyReq).not.toHaveBeenCalled()
  })

  test("open gives the target's socket, and close follows", async () => {
    const chunks = []
    const open = (proxySocket) => proxySocket.on('data', (chunk) => chunks.push(chunk))
    const close = vi.fn()
    const logger = { info: vi.fn(), warn: vi.fn(), error: vi.fn() }
    const { ws } = await startUpgrading({ logger, on: { open, close } })
    const { socket, next } = await openWebSocket(ws)
    socket.send('ping')
    await next()
    expect(Buffer.concat(chunks).toString()).toContain('ping')
    expect(close).not.toHaveBeenCalled()
    socket.close()
    await vi.waitFor(() => expect(close).toHaveBeenCalledTimes(1), 10_000)
    expect(close.mock.calls[0][0].statusCode).toBe(101)
    expect(logger.info.mock.calls.join()).toMatch(/Client connected.*Client disconnected/s)
  })

  test("the target's refusal reaches the client", async () => {
    const { ws } = await startUpgrading({}, await useEchoSocket({ verifyClient: () => false }))
    await expect(openWebSocket(ws)).rejects.toThrow('401')
  })

  test('a target that is down gives on.error the socket', async () => {
    const error = vi.fn()
    const { ws, target } = await startUpgrading({ on: { error } })
    await target.stop()
    await expect(openWebSocket(ws)).rejects.toThrow()
    const [failure, req, socket] = error.mock.calls[0]
    expect(failure.code).toBe('ECONNREFUSED')
    expect(socket).toBe(req.socket)
  })

  test('a reset by the target closes the client, and the proxy lives', async () => {
    const onConnection = (socket, req) => socket.on('message', () => req.socket.resetAndDestroy())
    const { ws, send } = await startUpgrading(
      {},
      await useTarget(echo, { webSocket: { onConnection } }),
    )
    const { socket, closed } = await openWebSocket(ws)
    socket.send('ping')
    expect((await closed).code).toBe(1006)
    expect((await send()).status).toBe(200)
  })

  test('an upgrade outside pathFilter is left to its owner', async () => {
    const { ws, server, target } = await startUpgrading({ pathFilter: '/api' })
    const own = new WebSocketServer({ noServer: true })
    server.on('upgrade', (req, socket, head) => {
      if (req.url === '/own') own.handleUpgrade(req, socket, head, (client) => client.send('mine'))
    })
    expect(await (await openWebSocket(`${ws}/own`)).next()).toBe('mine')
    expect(await roundTrip(`${ws}/api`)).toBe('ping')
    expect(target.seen.map(({ url }) => url)).toEqual(['/api'])
  })

  test('a mounted proxy and an upgrade outside its mount', async () => {
    const router = vi.fn()
    const target = await useEchoSocket()
    const { send, ws, server } = await start({ ws: true, router }, { target, mount: '/api' })
    await send('/api')
    router.mockClear()
    const upgraded = once(server, 'upgrade')
    openWebSocket(`${ws}/own`).catch(() => {})
    await upgraded
    await roundTrip(`${ws}/api/a`)
    // The original takes every upgrade on the server, also those of another owner.
    expect(router).toHaveBeenCalledTimes(either({ original: 2, uncors: 1 }))
  })
})

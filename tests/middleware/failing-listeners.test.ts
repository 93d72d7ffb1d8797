import { describe, expect, test, vi } from 'vitest'
import { createProxyMiddleware } from '../../adapters/connect/index.ts'
import { openWebSocket } from '../support/client.ts'
import { useTarget } from '../support/relay.ts'
import { freePort } from '../support/target.ts'
import { serve, useEchoSocket } from './both.ts'

const failure = new Error('a slip')

const start = async (target, options) => {
  const logger = { info: vi.fn(), warn: vi.fn(), error: vi.fn() }
  const errors = []
  const plugins = [(proxy) => proxy.on('error', (error) => errors.push(error))]
  const proxy = createProxyMiddleware({ target, logger, plugins, ...options })
  const front = await serve(proxy)
  front.server.on('upgrade', proxy.upgrade)
  return { ...front, errors, logger }
}

// Vitest fails the run on what would end a user's process.
describe.for([
  [
    'throws',
    () => {
      throw failure
    },
  ],
  ['rejects', () => Promise.reject(failure)],
])('a listener that %s', ([, fail]) => {
  test.for(['start', 'proxyReq', 'proxyRes'])('on %s gives an error and a 500', async (event) => {
    const target = await useTarget((_, res) => res.flushHeaders())
    const { send, errors } = await start(target.url, {
      selfHandleResponse: true,
      on: { [event]: fail },
    })
    expect([(await send()).status, errors]).toEqual([500, [failure]])
  })

  test('on end gives an error, and leaves the answer whole', async () => {
    const { echoed, errors } = await start((await useTarget()).url, { on: { end: fail } })
    expect((await echoed('/a')).url).toBe('/a')
    await vi.waitFor(() => expect(errors).toEqual([failure]))
  })

  test('on close is logged', async () => {
    const { ws, logger } = await start((await useEchoSocket()).url, { on: { close: fail } })
    const { socket } = await openWebSocket(ws)
    socket.close()
    await vi.waitFor(() => expect(logger.error).toHaveBeenCalledWith(failure), 5000)
  })

  test('on error is logged, and the client is answered', async () => {
    const target = `http://127.0.0.1:${await freePort()}`
    const { send, logger } = await start(target, { on: { error: fail } })
    expect((await send()).status).toBeGreaterThanOrEqual(500)
    expect(logger.error).toHaveBeenCalledWith(failure)
  })
})

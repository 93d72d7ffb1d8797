import { once } from 'node:events'
import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'

const ORDERS = {
  'close with a code': (socket) => socket.close(4001, 'bye'),
  'close with no code': (socket) => socket.close(),
  reset: (socket) => socket.terminate(),
}

const { area, it } = defineArea({
  async setup({ secureTarget, map }) {
    const accepted = []
    const api = await secureTarget(undefined, {
      webSocket: {
        verifyClient: ({ origin, req }) =>
          req.url !== '/private' || (origin === api.url && req.headers.cookie === 'session=1'),
        handleProtocols: (offered) => [...offered].at(-1),
        onConnection(socket) {
          accepted.push(socket)
          socket.on('message', (data, binary) =>
            ORDERS[data] ? ORDERS[data](socket) : socket.send(data, { binary }),
          )
        },
      },
    })
    return { accepted, mappings: [map('sockets.test', api)] }
  },
})
export default area

it('passes a target that checks Origin and cookie', async ({ connect, url }) => {
  const headers = { Origin: url('sockets.test'), Cookie: 'session=1' }
  const { socket, next } = await connect('sockets.test/private', { headers })
  socket.send('hello')
  expect(await next()).toBe('hello')
  socket.close()
})

it("passes on the target's refusal", async ({ connect }) => {
  await expect(connect('sockets.test/private')).rejects.toThrow('401')
})

it("keeps the target's subprotocol, text as text and bytes as bytes", async ({ connect }) => {
  const { socket, next } = await connect('sockets.test/', { protocols: ['a', 'b'] })
  expect(socket.protocol).toBe('b')
  socket.send('naïve ☃')
  socket.send(Buffer.from([0, 255]))
  expect([await next(), await next()]).toEqual(['naïve ☃', Buffer.from([0, 255])])
  socket.close()
})

for (const [order, closing] of [
  ['close with a code', { code: 4001, reason: 'bye' }],
  ['close with no code', { code: 1005 }],
  ['reset', { code: 1006 }],
]) {
  it(`passes on the target's ${order}, and lives`, async ({ connect, ask }) => {
    const { socket, closed } = await connect('sockets.test/')
    socket.send(order)
    expect(await closed).toMatchObject(closing)
    expect((await ask('sockets.test/')).status).toBe(200)
  })
}

it("passes on the client's close code", async ({ connect, accepted }) => {
  const { socket } = await connect('sockets.test/')
  socket.close(4002, 'done')
  expect((await once(accepted.at(-1), 'close')).map(String)).toEqual(['4002', 'done'])
})

it("closes the target's end when the client vanishes", async ({ connect, accepted }) => {
  const { socket } = await connect('sockets.test/')
  socket.terminate()
  expect((await once(accepted.at(-1), 'close'))[0]).toBe(1006)
})

import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { toIncoming } from '../../adapters/node/wire/incoming.ts'

test.each([
  // An IPv6 socket that takes IPv4, as one bound to `::` may, but on loopback alone.
  ['::ffff:127.0.0.1', '127.0.0.1', '127.0.0.1'],
  ['::1', '[::1]', '::1'],
])('a socket on %s, asked at %s, names both ends %s', async (bound, host, address) => {
  const server = createServer((req, res) => {
    const { connection } = toIncoming(req, { scheme: 'http', port: 0 }, AbortSignal.abort())
    res.end(JSON.stringify(connection))
  })
  await once(server.listen(0, bound), 'listening')
  onTestFinished(() => server.close().closeAllConnections())

  const answer = await fetch(`http://${host}:${server.address().port}`)

  expect(await answer.json()).toMatchObject({ localAddress: address, remoteAddress: address })
})

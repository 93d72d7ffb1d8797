import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect } from 'node:http2'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { RUNTIMES } from '../support/relay.ts'
import { startUncors } from '../support/uncors.ts'

/** Has glibc overwrite what is freed, so that a use of it crashes at once instead of rarely. */
const POISON_FREED_MEMORY = {
  GLIBC_TUNABLES: 'glibc.malloc.perturb=165:glibc.malloc.tcache_count=0',
}

const GOODBYES = [
  (session) => session.close(),
  (session) => session.destroy(),
  (session) => session.destroy(new Error('leaves with an error code')),
]

test.each(RUNTIMES)('on %s, outlives HTTP/2 clients that send GOAWAY', async (runtime) => {
  const mocks = [{ path: '/', response: { raw: 'ok' } }]
  const config = { mappings: [{ from: 'https://localhost:0', mocks }] }
  const uncors = await startUncors({ runtime, config, env: POISON_FREED_MEMORY })
  onTestFinished(() => uncors.stop())
  const ca = readFileSync(join(uncors.home, '.config', 'uncors', 'ca.crt'))

  for (const leave of [...GOODBYES, ...GOODBYES, ...GOODBYES]) {
    const session = connect(`https://localhost:${uncors.port}`, { ca }).on('error', () => {})
    const stream = session.request({ ':path': '/' })
    const [answer] = await Promise.all([text(stream), once(stream, 'close')])
    expect(answer).toBe('ok')
    await new Promise((resolve) => leave(session.on('close', resolve)))
  }

  expect(await uncors.stop()).toMatchObject({ code: 0, stderr: '' })
})

import { once } from 'node:events'
import { connect } from 'node:http2'
import { buffer } from 'node:stream/consumers'
import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const ORIGIN = 'http://localhost:5173'
const headers = { Origin: ORIGIN }
const FILE = Buffer.from(Array.from({ length: 20_000 }, (_, i) => i % 251))

const { area, it } = defineArea({
  async setup({ target, map, can }) {
    const api = await target(
      routes({
        '/narrow/file': (_, response) => {
          response.writeHead(200, { 'Content-Type': 'image/png', 'Content-Length': FILE.length })
          response.end(FILE)
        },
        '/narrow/endless': (_, response) => response.write(Buffer.alloc(1_000_000)),
      }),
    )
    const faults = [
      { path: '/down/**', method: 'post', code: 503 },
      { path: '/slow', delay: '200ms' },
      { path: '/reset', reset: true },
      { path: '/narrow/*', bandwidth: '50KB/s' },
      { path: '/flaky', code: 500, rate: '50%', seed: 1234567 },
    ]
    const secure = can('own-listeners') ? [{ from: 'https://faults.test:0', faults }] : []
    return { api, mappings: [map('faults.test', api, { faults }), ...secure] }
  },
})
export default area

const expectMarked = (answer, effect) => {
  expect(answer.headers).toMatchObject({
    'x-uncors-fault': effect,
    'access-control-allow-origin': ORIGIN,
    'access-control-expose-headers': expect.stringContaining('x-uncors-fault'),
  })
}

it('answers with a status, without asking the target', async ({ ask, api }) => {
  const answer = await ask('faults.test/down/a', { method: 'POST', headers, body: 'a' })
  expect(answer.status).toBe(503)
  expect(answer.json().error).toMatch(/faults\[0\] injected this 503/)
  expectMarked(answer, 'code')
  expect(api.seen.map(({ url }) => url)).not.toContain('/down/a')
})

it('leaves other methods, other paths and preflights alone', async ({ ask }) => {
  const preflight = { ...headers, 'Access-Control-Request-Method': 'GET' }
  for (const answer of [
    await ask('faults.test/down/b'),
    await ask('faults.test/downs', { method: 'POST' }),
    await ask('faults.test/reset', { method: 'OPTIONS', headers: preflight }),
  ]) {
    expect([answer.status, answer.headers['x-uncors-fault']]).toEqual([200, undefined])
  }
})

it('delays the real answer', async ({ ask }) => {
  const start = performance.now()
  const answer = await ask('faults.test/slow', { method: 'POST', headers, body: 'kept' })
  expect(performance.now() - start).toBeGreaterThan(180)
  expect(answer.json().body).toBe('kept')
  expectMarked(answer, 'delay')
})

for (const coding of ['identity', 'gzip, br']) {
  it(`sends a head, then breaks the body, to a client that accepts ${coding}`, async ({ open }) => {
    const answer = await open('faults.test/reset', {
      headers: { ...headers, 'Accept-Encoding': coding },
    })
    expect(answer.statusCode).toBe(200)
    expectMarked(answer, 'reset')
    await expect(buffer(answer)).rejects.toThrow()
  })
}

it('resets one HTTP/2 stream and keeps the connection', { needs: ['own-listeners'] }, async ({
  port,
}) => {
  const session = connect(`https://127.0.0.1:${port}`, {
    servername: 'faults.test',
    rejectUnauthorized: false,
  })
  const ask = (path, method) =>
    session
      .request({
        ':authority': `faults.test:${port}`,
        ':path': path,
        ':method': method,
        ...headers,
      })
      .end()
  try {
    const stream = ask('/reset', 'GET')
    const [head] = await once(stream, 'response')
    expectMarked({ headers: head }, 'reset')
    await expect(buffer(stream)).rejects.toThrow(/NGHTTP2_\w+_ERROR/)
    const [next] = await once(ask('/down/a', 'POST').resume(), 'response')
    expect(next[':status']).toBe(503)
  } finally {
    session.destroy()
  }
})

it('paces a body, and keeps its bytes and length', async ({ ask }) => {
  const start = performance.now()
  const answer = await ask('faults.test/narrow/file', { headers })
  expect(performance.now() - start).toBeGreaterThan(350)
  expect(answer.body.equals(FILE)).toBe(true)
  expect(answer.headers['content-length']).toBe('20000')
  expectMarked(answer, 'bandwidth')
})

it('closes the target when the client leaves a paced body', async ({ open, api }) => {
  const closed = new Promise((resolve) =>
    api.server.on('request', ({ url }, response) => {
      if (url === '/narrow/endless') response.on('close', () => resolve(response.writableEnded))
    }),
  )
  const answer = await open('faults.test/narrow/endless')
  await once(answer, 'data')
  answer.destroy()
  expect(await closed).toBe(false)
})

it('repeats the sequence of a seed', async ({ ask }) => {
  const statuses = []
  for (let i = 0; i < 5; i++) statuses.push((await ask('faults.test/flaky')).status)
  // SplitMix64's published numbers for this seed are 0.35, 0.17, 0.53, 0.25 and 0.89 of 2^64.
  expect(statuses).toEqual([500, 500, 200, 500, 200])
})

import { expect } from 'vitest'
import manifest from '../../../package.json' with { type: 'json' }
import { defineArea } from '../harness/area.ts'

const UP = { status: 'UP', critical: true }
const HEALTH = { ...UP, deps: { corsproxy: UP } }
const STRANGER = { Origin: 'https://stranger.example.com' }

const { area, it } = defineArea({
  async setup({ target, map }) {
    const api = await target()
    const gateway = { from: 'http://gateway.status.test:0', gateway: { hosts: 'example.com' } }
    return { api, mappings: [map('status.test', api), gateway] }
  },
})
export default area

for (const prefix of [
  'status.test/__uncors',
  'localhost/__uncors',
  'gateway.status.test/__uncors',
  'gateway.status.test',
]) {
  it(`has health, info and metrics under ${prefix}`, async ({ ask }) => {
    const health = await ask(`${prefix}/health?probe=1`)
    expect(health.json()).toEqual(HEALTH)
    expect(health.headers).toMatchObject({
      'content-type': 'application/json',
      'cache-control': 'no-store',
      'access-control-allow-origin': '*',
    })
    const { name, version, description } = manifest
    expect((await ask(`${prefix}/info`)).json()).toEqual({ name, version, description })
    expect((await ask(`${prefix}/metrics`)).json()).toMatchObject({
      process: { uptime: expect.stringMatching(/^00:\d\d:\d\d$/) },
      servlets: { corsproxy: { count: expect.any(Number), traffic: expect.any(Number) } },
    })
  })
}

it('gives the figures of the process where there is one', async ({ ask, runtime }) => {
  const { process } = (await ask('status.test/__uncors/metrics')).json()
  if (runtime === 'workers') return expect(Object.keys(process)).toEqual(['uptime'])
  expect(Object.keys(process.memory)).toEqual(['rss', 'heapTotal', 'heapUsed', 'external'])
  expect(process.memory.rss).toBeGreaterThan(1e6)
  expect(process.cpu).toEqual({ user: expect.any(Number), system: expect.any(Number) })
})

it('counts answers and their bytes', async ({ ask }) => {
  const read = async () => (await ask('status.test/__uncors/metrics')).json().servlets.corsproxy
  const before = await read()
  const { body } = await ask('status.test/counted')
  const after = await read()
  // Other areas use the same proxy meanwhile.
  expect(after.count).toBeGreaterThan(before.count)
  expect(after.traffic).toBeGreaterThanOrEqual(before.traffic + body.length)
})

it("leaves a target's own paths to the target", async ({ ask }) => {
  for (const path of ['/health', '/metrics', '/__uncors/healthy', '/a/__uncors/info']) {
    expect((await ask(`status.test${path}`)).json().url).toBe(path)
  }
})

it('answers a probe on an unmapped name, but keeps the metrics from it', async ({ ask }) => {
  expect((await ask('probe.example.org/__uncors/health')).json()).toEqual(HEALTH)
  const { status, text } = await ask('probe.example.org/__uncors/metrics')
  expect([status, text]).toEqual([403, expect.stringContaining('not mapped by name')])
})

it('shows an untrusted page the health, but not the metrics', async ({ ask }) => {
  expect((await ask('status.test/__uncors/health', { headers: STRANGER })).status).toBe(200)
  const { status, text } = await ask('status.test/__uncors/metrics', { headers: STRANGER })
  expect([status, text]).toEqual([403, expect.stringContaining('allowed-origins')])
  const { headers } = await ask('status.test/__uncors/metrics')
  expect(headers['cross-origin-resource-policy']).toBe('same-site')
})

it('takes HEAD, and refuses POST', async ({ ask }) => {
  expect((await ask('status.test/__uncors/health', { method: 'HEAD' })).status).toBe(200)
  const { status, headers } = await ask('status.test/__uncors/health', { method: 'POST' })
  expect([status, headers.allow]).toEqual([405, 'GET, HEAD, OPTIONS'])
})

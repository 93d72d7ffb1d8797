import { expect, test } from 'vitest'
import { request } from '../support/client.ts'
import { freePort } from '../support/target.ts'
import { runUncors } from '../support/uncors.ts'
import { useInspector, useTarget } from './inspecting.ts'

const from = 'http://localhost:0'

const DATA = [
  'GET /api/events',
  'GET /api/requests/1',
  'GET /api/requests/1/curl',
  'GET /api/requests/1/mock',
  'POST /api/requests/1/diagnose',
  'DELETE /api/requests',
  'GET /api/har',
  'PUT /api/switches/1-mappings-0-mocks-0',
]

test.for(['node', 'deno', 'bun'])('serves its own page only, on %s', async (runtime) => {
  const raw = '<script>alert(1)</script>'
  const ui = await useInspector({
    runtime,
    config: { mappings: [{ from, mocks: [{ path: '/', response: { raw } }] }] },
  })
  await ui.send('/')
  const ask = async (route, headers) => {
    const [method, path] = route.split(' ')
    const answer = await request(ui.base + path, { method, headers })
    expect(Object.keys(answer.headers).join()).not.toContain('access-control')
    expect(answer.headers['content-security-policy']).toContain("default-src 'none'")
    expect(answer.headers['x-content-type-options']).toBe('nosniff')
    return answer
  }

  for (const route of [...DATA, 'GET /', 'GET /main.js', 'OPTIONS /api/har', 'GET /none']) {
    for (const foreign of [{ Host: 'example.com' }, { Origin: ui.urls[0] }, { Origin: 'null' }]) {
      expect([route, (await ask(route, { ...ui.auth, ...foreign })).status]).toEqual([route, 403])
    }
  }
  for (const route of DATA) {
    for (const headers of [{}, { Authorization: `Bearer ${'0'.repeat(32)}` }]) {
      expect([route, (await ask(route, headers)).status]).toEqual([route, 401])
    }
  }
  expect((await ask('GET /')).headers['content-type']).toContain('text/html')
  expect((await ask('GET /main.js')).headers['content-type']).toContain('text/javascript')
  expect((await ask('GET /..%2Fapi.ts')).status).toBe(404)
  const detail = await ask('GET /api/requests/1', { ...ui.auth, Origin: ui.base })
  expect(detail.headers['content-type']).toBe('application/json')
  expect(detail.json().response.body.text).toBe(raw)
  expect((await ui.json('/har')).log.entries).toHaveLength(1)
})

test('cannot be reached through a mapping, a redirect or the gateway', async () => {
  const port = await freePort()
  const to = `http://127.0.0.1:${port}`
  const bouncer = await useTarget((_, response) => response.writeHead(302, { Location: to }).end())
  const rules = { Host: `127.0.0.1:${port}`, Origin: null, Via: null }
  const ui = await useInspector({
    args: ['--ui', `${port}`],
    config: {
      mappings: [
        { from: 'http://plain.localhost:0', to: `http://localhost:${port}` },
        { from: 'http://rules.localhost:0', to, 'request-headers': rules },
        { from: 'http://hop.localhost:0', to: bouncer.url, upstream: { 'follow-redirects': true } },
        { from: 'http://gateway.localhost:0', gateway: { hosts: ['127.0.0.1'] } },
        { from: 'http://127.0.0.1:0', to, upstream: { 'keep-host': true } },
      ],
    },
  })

  for (const url of [
    ...['plain', 'rules', 'hop'].map((name) => `http://${name}.localhost:${ui.port}/api/har`),
    `http://gateway.localhost:${ui.port}/${to}/api/har`,
    `${to}/api/har`,
  ]) {
    const { status, text } = await request(url, { port: ui.port, headers: ui.auth })
    expect([url, status, text]).toEqual([url, 403, expect.stringContaining('through a proxy')])
  }
  expect(bouncer.seen[0].headers).not.toHaveProperty('via')
})

test('--ui leaves a mapping alone, keeps to loopback, and finds a free port', async () => {
  const target = await useTarget()
  const launch = { args: ['--host', '127.0.0.2', '--ui', `0=${target.url}`] }
  const [first, second] = [await useInspector(launch), await useInspector(launch)]

  expect(first.view.state.sites).toEqual([{ from: first.urls[0], to: target.url }])
  expect(first.base).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/)
  expect(second.base).not.toBe(first.base)
  expect(second.token).not.toBe(first.token)
  await expect(request(first.base, { address: '127.0.0.2' })).rejects.toThrow('ECONNREFUSED')
})

test('a busy port ends the command with its cause, whichever listener wanted it', async () => {
  const { port, url } = await useTarget()
  for (const args of [
    ['--ui', `${port}`, `127.0.0.1:0=${url}`],
    ['--ui', '0', `127.0.0.1:${port}=http://api.localhost`],
  ]) {
    const { code, stderr } = await runUncors({ args })
    expect([code, stderr]).toEqual([1, expect.stringContaining(`${port}: the port is in use`)])
  }
})

import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { until } from '../cli/reloading.ts'
import { routes } from '../support/target.ts'
import { useInspector, useTarget } from './inspecting.ts'

const from = 'http://localhost:0'

test('lists a request while it is pending, shows what changed, exports and clears', async () => {
  const held = []
  const target = await useTarget(routes({ '/v1/slow': (_, response) => held.push(response) }))
  const ui = await useInspector({
    config: `mappings:
  - from: ${from}
    to: ${target.url}/v1
    request-headers: { X-Added: yes please, X-Gone: null }
    mocks:
      - { path: /slow, method: PUT }
`,
  })

  const answer = ui.send('/slow?a=1', { method: 'POST', headers: { 'X-Gone': '1' }, body: 'ping' })
  await until(() => expect([ui.view.rows.get(1)?.path, held.length]).toEqual(['/slow?a=1', 1]))
  expect(ui.view.rows.get(1)).not.toHaveProperty('duration')
  held[0].writeHead(201, { 'Content-Encoding': 'gzip', 'Access-Control-Allow-Origin': 'null' })
  held[0].end(gzipSync('pong'))
  await answer
  await until(() => expect(ui.view.rows.get(1).duration).toBeGreaterThan(0))

  const detail = await ui.json('/requests/1')
  expect(detail).toMatchObject({
    row: { status: 201, answeredBy: 'target', size: gzipSync('pong').length },
    upstreamUrl: `${target.url}/v1/slow?a=1`,
    rule: { key: 'mappings[0]', location: '.uncors.yaml:2:5' },
    nearMisses: [{ location: '.uncors.yaml:6:9', reason: expect.stringContaining('method') }],
    request: { body: { text: 'ping', isCut: false } },
    response: { body: { text: 'pong', isCut: false } },
  })
  expect(detail.request.headers).toEqual(
    expect.arrayContaining([
      { name: 'X-Added', change: 'added', value: 'yes please' },
      { name: 'X-Gone', change: 'removed', value: '1' },
      { name: 'Host', change: 'changed', before: `localhost:${ui.port}`, value: target.authority },
    ]),
  )
  expect(detail.response.headers).toContainEqual({
    name: 'Access-Control-Allow-Origin',
    change: 'changed',
    before: 'null',
    value: '*',
  })
  expect((await ui.json('/har')).log.entries).toMatchObject([
    { request: { postData: { text: 'ping' } }, response: { content: { text: 'pong' } } },
  ])

  await ui.api('/requests', { method: 'DELETE' })
  await until(() => expect(ui.view.firstId).toBe(2))
  expect((await ui.api('/requests/1')).status).toBe(404)
  expect((await ui.json('/har')).log.entries).toEqual([])
})

test('switches rules until the next reload, and keeps the lines of the config in force', async () => {
  const config = `mappings:
  - from: ${from}
    faults: [{ path: /a, code: 503 }]
    mocks:
      - { path: /a, response: { code: 201 } }
      - { path: /a, response: { code: 202 } }
      - { path: /b, method: OPTIONS, response: { code: 418 } }
`
  const ui = await useInspector({ config })
  const [first, , options, fault] = ui.view.state.switches
  const turn = ({ id }, isOn) =>
    ui.api(`/switches/${id}`, { method: 'PUT', body: JSON.stringify({ isOn }) })
  const status = async (path = '/a', method = 'GET') => (await ui.send(path, { method })).status

  expect(fault).toMatchObject({ kind: 'fault', label: '/a', effect: '503', isOn: true })
  expect(await status()).toBe(503)
  await turn(fault, false)
  expect(await status()).toBe(201)
  await turn(first, false)
  expect(await status()).toBe(202)
  await turn(first, true)
  expect(await status()).toBe(201)
  expect(await status('/b', 'OPTIONS')).toBe(418)
  await turn(options, false)
  expect(await status('/b', 'OPTIONS')).toBe(200)
  expect((await turn(first, 'no')).status).toBe(400)

  await ui.save('mappings: 1')
  await until(() => expect(ui.view.state.configError).toContain('.uncors.yaml:1:'))
  expect(ui.view.state.switches.map(({ isOn }) => isOn)).toEqual([true, true, false, false])

  await ui.save(`\n\n${config}`)
  await until(() => expect(ui.view.state.configError).toBeUndefined())
  expect(await status()).toBe(503)
  expect((await turn(fault, false)).status).toBe(404)
  expect((await ui.json('/requests/2')).rule).toEqual({
    key: 'mappings[0].mocks[0]',
    location: '.uncors.yaml:5:9',
  })
  expect((await ui.json('/requests/7')).rule.location).toBe('.uncors.yaml:5:14')
})

test("masks secrets everywhere, and reveals only the client's", async () => {
  const target = await useTarget()
  const ui = await useInspector({
    env: { KEY: 'config-hush-1' },
    config: {
      mappings: [
        {
          from,
          to: `${target.url}?k=config-hush-2`,
          'request-headers': { 'X-Team': `\${env:KEY}`, 'X-Api-Key': 'config-hush-3' },
        },
      ],
    },
  })
  await ui.send('/a?access_token=client-hush-1&copy=client-hush-2', {
    method: 'POST',
    headers: { Cookie: 'id=client-hush-2', Authorization: 'Bearer client-hush-3' },
    body: '{"password":"client-hush-4"}',
  })
  await until(() => expect(ui.view.rows.get(1).duration).toBeDefined())

  const all = async (query) => {
    const paths = ['/requests/1', '/requests/1/curl', '/requests/1/mock', '/har']
    const answers = await Promise.all([
      ...paths.map((path) => ui.api(path + query)),
      ui.api(`/requests/1/diagnose${query}`, { method: 'POST' }),
    ])
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200])
    return answers.map(({ text }) => text)
  }
  expect([...(await all('')), ui.view.text].join()).not.toContain('hush')
  const revealed = await all('?reveal')
  expect(revealed.join()).not.toContain('config-hush')
  for (const n of [1, 2, 3, 4]) expect(revealed[1]).toContain(`client-hush-${n}`)
})

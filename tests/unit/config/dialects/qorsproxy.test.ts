import { describe, expect, test } from 'vitest'
import { translateDialect, translateSource } from '../../../../src/config/dialects/index.ts'
import { mistakes, read, validate } from '../load.ts'

const mappingOf = (rule: object) =>
  (translateDialect({ rules: [rule] }) as { mappings: Record<string, unknown>[] }).mappings[0]

const sourceOf = async (text: string) => translateSource(await read(text, 'q.yaml'))

const mistakesIn = (text: string) => mistakes(sourceOf(text).then((source) => validate(source)))

describe('the translation', () => {
  test('leaves a native config alone, even with a stray key of another tool', () => {
    for (const data of [{ mappings: [], rules: [] }, { log: {} }, null, 'text']) {
      expect(translateDialect(data)).toBe(data)
    }
  })

  test('takes rules as a map or a list, in their order, and changes neither', () => {
    const rules = { b: { to: 'b.example.com' }, a: { to: ['a.example.com'] } }
    const before = structuredClone(rules)
    const config = translateDialect({ rules })
    expect(config).toEqual(translateDialect({ rules: Object.values(rules) }))
    expect(config).toEqual({
      'http-port': 9292,
      'https-port': 9293,
      mappings: [
        { from: 'http://**', gateway: { origins: '*', hosts: 'b.example.com' } },
        { from: 'http://**', gateway: { origins: '*', hosts: ['a.example.com'] } },
      ],
    })
    expect(rules).toEqual(before)
  })

  test('serves trusted origins only without rules, and nobody with empty ones', () => {
    expect(translateDialect({ server: {} })).toHaveProperty('mappings.0.gateway', { hosts: '*' })
    expect(translateDialect({ rules: {} })).toHaveProperty('mappings', [])
  })

  test('demands no secret where one of them is *', () => {
    expect(mappingOf({ secrets: ['a', '*'] })?.gateway).not.toHaveProperty('secrets')
  })

  test.each([
    ['/;Domain.+;/', ';Domain.+;', ''],
    ['/a\\/b/gi', 'a\\/b', 'gi'],
    ['a.b', 'a\\.b', ''],
    ['/api/v1', expect.stringMatching(/^\\?\/api\\?\/v1$/), ''],
  ])('reads the pattern %s', (pattern, from, flags) => {
    const headers = [{ name: 'X-A', value: { from: pattern, to: '$1' } }]
    expect(mappingOf({ mutations: [{ direction: 'from', headers }] })).toHaveProperty(
      'response-headers',
      { 'x-a': [{ from, to: '$1', flags }] },
    )
  })

  test("intercepts a URL by the target's part of it", async () => {
    const interceptions = [{ req: { url: '/https://example.com/a?b=1' }, res: { body: 'hi' } }]
    expect(mappingOf({ interceptions })?.mocks).toEqual([
      { path: '/a', queries: { b: '1' }, response: { raw: 'hi' } },
    ])
    const warningsFor = async (to: string[]) =>
      (await sourceOf(JSON.stringify({ rules: [{ to, interceptions }] }))).warnings
    expect(await warningsFor(['example.com'])).toEqual([])
    expect(await warningsFor(['*'])).toEqual([expect.stringContaining('on all hosts')])
  })

  test('keeps the order of changes to one header, and the Host', () => {
    const to = (name: string, value: unknown) => ({ direction: 'to', headers: [{ name, value }] })
    const mutations = [to('X-A', null), to('host', null), to('x-a', 0)]
    expect(mappingOf({ mutations })).toHaveProperty('request-headers', { 'x-a': [null, 0] })
  })

  test.each([{ cert: 'c.pem', key: 'k.pem' }, { secure: { cert: 'c.pem', key: 'k.pem' } }])(
    'opens the HTTPS port for %o',
    (server) => {
      expect(translateDialect({ server })).toMatchObject({
        'cert-file': 'c.pem',
        'key-file': 'k.pem',
        mappings: [{ from: '//**' }],
      })
    },
  )

  test.each([
    ['warn', 'warn'],
    ['silly', 'debug'],
  ])('logs JSON at the level %s', (level, own) => {
    expect(translateDialect({ server: {}, log: { level } })).toHaveProperty('log', {
      level: own,
      format: 'json',
    })
  })
})

describe("the user's own file", () => {
  test('is where mistakes of shape are shown', async () => {
    const text = `rules:
  api:
    form: localhost
    mutations:
      - direction: too
        headers: [{ name: a }]
server: 8080`
    expect(await mistakesIn(text)).toEqual([
      'q.yaml:3:5: rules.api.form: unknown key. Did you mean "from"?',
      'q.yaml:5:20: rules.api.mutations[0].direction: expected a direction. Did you mean "to"?',
      'q.yaml:6:19: rules.api.mutations[0].headers[0].value: this key is required',
      'q.yaml:7:9: server: expected keys with values',
    ])
  })

  test('is where wrong values are shown', async () => {
    const text = `server: { port: 99999 }
rules:
  api:
    to: [example.com, {}]
    customAuthorization: { authorizationUrl: example.com }
    interceptions:
      - { req: { method: GET }, res: { status: 42 } }
    mutations:
      - direction: from
        headers:
          - { name: a, value: "x\\ny" }
          - { name: b, value: { from: "/(/", to: "" } }
          - { name: "c d", value: x }`
    const places = (await mistakesIn(text)).map((line) => line.split(': ', 2).join(' '))
    expect(places).toEqual([
      'q.yaml:1:17 server.port',
      'q.yaml:4:23 rules.api.to[1]',
      'q.yaml:5:26 rules.api.customAuthorization.authPath',
      'q.yaml:7:48 rules.api.interceptions[0].res.status',
      'q.yaml:11:31 rules.api.mutations[0].headers[0].value',
      'q.yaml:12:39 rules.api.mutations[0].headers[1].value.from',
      'q.yaml:13:15 rules.api.mutations[0].headers[2].name',
    ])
  })

  test('gives its key names to the remedy too', async () => {
    expect(await mistakesIn('server: { key: k.pem }')).toEqual([
      'q.yaml:1:16: server.key: needs "cert" beside it',
    ])
  })

  test('is where keys without effect are shown', async () => {
    const { warnings } = await sourceOf('rules:\n  - memo: { dir: a }')
    expect(warnings).toEqual([expect.stringMatching(/^q.yaml:2:5: rules\[0\].memo: has no effect/)])
  })
})

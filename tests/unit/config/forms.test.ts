import { expect, test } from 'vitest'
import { load, read } from './load.ts'

const FROM = 'http://localhost:3000'
const TO = 'https://example.com'

test.each([
  ['the long form', 'c.yaml', `mappings:\n  - from: ${FROM}\n    to: ${TO}`],
  ['the short form', 'c.yaml', `mappings:\n  - ${FROM}: ${TO}`],
  ['a map of URLs', 'c.yaml', `mappings:\n  ${FROM}: ${TO}`],
  ['one mapping with no list', 'c.yaml', `mappings:\n  from: ${FROM}\n  to: ${TO}`],
  ['a port alone', 'c.yaml', `mappings:\n  - 3000: ${TO}`],
  ['empty keys', 'c.yaml', `proxy:\nmappings:\n  - ${FROM}: ${TO}\n    upstream: []`],
  ['extension keys', 'c.yaml', `$schema: a\nx-b: 1\nmappings:\n  - ${FROM}: ${TO}`],
  ['JSON', 'c.json', `{"mappings":[{"from":"${FROM}","to":"${TO}"}]}`],
  [
    'JSON with comments',
    'c.jsonc',
    `// it's\n{\n\t/* "b" */"mappings": [{"${FROM}": "${TO}"},], // c\n}`,
  ],
  ['JSON with single quotes', 'c.json', `{'mappings': {'${FROM}': '${TO}'}}`],
  ['JSON by its content', 'config', `// a\n{"mappings": {"${FROM}": "${TO}"}}`],
  ['YAML that starts like JSON', 'c.yaml', `{"mappings": [{from: ${FROM}, to: ${TO}}]}`],
  ['TOML', 'c.toml', `[[mappings]]\nfrom = "${FROM}" # a\nto = '${TO}'`],
  ['TOML by its content', 'config', `[[mappings]]\nfrom = "${FROM}"\nto = "${TO}"`],
])('reads %s', async (_, file, text) => {
  expect(await load(text, file)).toMatchObject({
    mappings: [{ from: FROM, to: TO, upstream: { verify: true, timeout: 300_000 } }],
    'http-port': 80,
  })
})

test.each([
  ['', { mappings: [] }],
  ['mappings: []', { mappings: [] }],
  [
    `mappings: [3000=${TO}]`,
    { mappings: [{ from: 'http://**:3000', to: TO, listen: ['0.0.0.0'] }] },
  ],
  [`mappings: ["[::1]:3000=${TO}"]`, { mappings: [{ listen: ['::1'] }] }],
  ['debug: yes', { debug: true }],
  ['debug: False', { debug: false }],
  ['http-port: "8080"', { 'http-port': 8080 }],
  ['listen: 0.0.0.0', { listen: ['0.0.0.0'] }],
])('reads %j', async (yaml, config) => {
  expect(await load(yaml)).toMatchObject(config)
})

test.each(['42', '007', '1.10', '1e3', 'true', 'TRUE', '12345678901234567890'])(
  'keeps the spelling of %s where text is meant',
  async (value) => {
    expect((await load(`access-token: ${value}`))['access-token']).toBe(value)
  },
)

test('merges anchors, and a key of its own wins', async () => {
  const { mappings } = await load(`
x-lax: &lax { verify: false, timeout: 1s }
x-ca: &ca { ca: ca.pem }
mappings:
  - { from: 3000, upstream: *lax }
  - from: 3001
    upstream:
      timeout: 2s
      <<: [*lax, *ca]`)
  const defaults = { 'follow-redirects': false, 'keep-host': false, forwarded: false }
  expect(mappings.map(({ upstream }) => upstream)).toEqual([
    { ...defaults, verify: false, timeout: 1000 },
    { ...defaults, verify: false, timeout: 2000, ca: 'ca.pem' },
  ])
})

test('takes one anchor used by 500 mappings', async () => {
  const items = Array.from({ length: 500 }, (_, i) => `  - { from: ${3000 + i}, upstream: *a }`)
  const { mappings } = await load(`x-a: &a { verify: no }\nmappings:\n${items.join('\n')}`)
  expect(mappings.filter(({ upstream }) => !upstream.verify)).toHaveLength(500)
})

test('warns of a tag that it ignores', async () => {
  const { warnings } = await read('access-token: !env TOKEN')
  expect(warnings).toEqual([expect.stringContaining('c.yaml:1:15: this tag is ignored')])
})

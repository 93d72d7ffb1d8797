import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'

const STRANGER = 'https://stranger.example.com'
const NAVIGATION = { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Mode': 'navigate' }
const DOCUMENT = { ...NAVIGATION, 'Sec-Fetch-Dest': 'document' }

const { area, it } = defineArea({
  async setup({ target, map }) {
    const webSocket = { onConnection: (socket) => socket.send('welcome') }
    const api = await target(undefined, { webSocket })
    const other = await target()
    const mappings = [
      map('trust.test', api),
      map('mapped.example.com', other),
      map('*.pattern.example.com', api),
      map('user-info.test', { url: `http://ann:\${env:TRUST_PASSWORD}@${api.authority}` }),
      map('query.test', { url: `${api.url}?key=\${env:TRUST_KEY}` }),
    ]
    return { api, other, mappings, env: { TRUST_PASSWORD: 'pass-7f3a', TRUST_KEY: 'key-91bc' } }
  },
})
export default area

const seenWith = async (ask, headers) => (await ask('trust.test/', { headers })).json().headers

it("turns a mapped Origin and Referer into that mapping's target", async ({ ask, url, other }) => {
  const headers = { Origin: url('mapped.example.com'), Referer: url('mapped.example.com/a?b') }
  expect(await seenWith(ask, headers)).toMatchObject({
    origin: other.url,
    referer: `${other.url}/a?b`,
  })
})

it("turns any other trusted Origin and Referer into this target's", async ({ ask, api }) => {
  const headers = { Origin: 'http://localhost:5173', Referer: 'http://localhost:5173/a' }
  const { origin, referer } = await seenWith(ask, headers)
  expect([origin, new URL(referer).origin]).toEqual([api.url, api.url])
})

it('serves an untrusted origin a plain mapping, as it is but without cookies', async ({ ask }) => {
  const headers = { Origin: STRANGER, Referer: `${STRANGER}/a`, Cookie: 'a=1' }
  const answer = await ask('trust.test/', { headers })
  expect(answer.headers['access-control-allow-origin']).toBe(STRANGER)
  expect(answer.json().headers).toMatchObject({ origin: STRANGER, referer: `${STRANGER}/a` })
  expect(answer.json().headers).not.toHaveProperty('cookie')
})

it('logs the first sight of an untrusted origin, with the way to trust it', async (context) => {
  const headers = { Origin: 'https://new.example.com' }
  const advice = /^.*new\.example\.com.*allowed-origins.*$/gm
  for (const path of ['first', 'second-sight']) await context.ask(`trust.test/${path}`, { headers })
  await context.waitFor(/second-sight/)
  await context.waitFor(advice)
  expect(context.output().match(advice)).toHaveLength(1)
})

it('lends the user-info in `to` as Basic credentials', async ({ ask }) => {
  const { headers } = (await ask('user-info.test/')).json()
  expect(headers.authorization).toBe(`Basic ${btoa('ann:pass-7f3a')}`)
})

it('lends the query in `to` as added parameters', async ({ ask }) => {
  expect((await ask('query.test/a?b=1')).json().url).toMatch(
    /^\/a\?(b=1&key=key-91bc|key=key-91bc&b=1)$/,
  )
})

it('prints neither secret', async ({ ask, waitFor, output }) => {
  await ask('user-info.test/lent-password')
  await ask('query.test/lent-key')
  await Promise.all([waitFor(/lent-password/), waitFor(/lent-key/)])
  expect(output()).not.toMatch(/pass-7f3a|key-91bc/)
})

for (const [who, headers, method] of [
  ['localhost', { Origin: 'http://localhost:5173' }],
  ['a loopback address', { Origin: 'http://127.0.0.1:5173' }],
  ['IPv6 loopback', { Origin: 'http://[::1]:5173' }],
  ['*.localhost', { Origin: 'https://a.b.localhost' }],
  ['*.test', { Origin: 'http://unmapped.test' }],
  ['an exact mapped host', { Origin: 'http://mapped.example.com' }],
  ['a trusted Referer', { Referer: 'http://localhost:5173/a', 'Sec-Fetch-Site': 'cross-site' }],
  ['a same-origin request', { Origin: 'null', 'Sec-Fetch-Site': 'same-origin' }, 'POST'],
  ['a top-level GET navigation', { ...DOCUMENT, Referer: `${STRANGER}/` }],
]) {
  it(`trusts ${who}`, async ({ ask }) => {
    const answer = await ask('query.test/', { method, headers: { ...headers, Cookie: 'a=1' } })
    expect(answer.json()).toMatchObject({ url: '/?key=key-91bc', headers: { cookie: 'a=1' } })
  })
}

it("trusts the request's own origin", async ({ ask, url }) => {
  const headers = { Origin: url('own.pattern.example.com'), Cookie: 'a=1' }
  expect((await ask('own.pattern.example.com/', { headers })).json().headers.cookie).toBe('a=1')
})

for (const [who, headers, method] of [
  ['a foreign Origin', { Origin: STRANGER }],
  ['a foreign Origin with a trusted Referer', { Origin: STRANGER, Referer: 'http://localhost/' }],
  ['a foreign Referer', { Referer: `${STRANGER}/a` }],
  ['the null origin', { Origin: 'null' }],
  ['a look-alike of localhost', { Origin: 'http://localhost.example.com' }],
  ['a host that only a pattern maps', { Origin: 'http://a.pattern.example.com' }],
  ['a cross-site load with no referrer', { 'Sec-Fetch-Site': 'cross-site' }],
  ['a foreign frame', { ...NAVIGATION, 'Sec-Fetch-Dest': 'iframe' }],
  ['a foreign form POST', { ...DOCUMENT, Origin: STRANGER }, 'POST'],
]) {
  it(`lends nothing to ${who}`, async ({ ask, api }) => {
    const before = api.seen.length
    for (const host of ['user-info.test', 'query.test']) {
      const answer = await ask(`${host}/`, { method, headers })
      expect([answer.status, answer.headers['x-uncors-error']]).toEqual([403, 'untrusted-origin'])
      expect(answer.text).toContain('allowed-origins')
    }
    expect(api.seen).toHaveLength(before)
  })
}

it('judges WebSocket upgrades too', async ({ connect }) => {
  await expect(connect('query.test/', { headers: { Origin: STRANGER } })).rejects.toThrow('403')
  const { socket, next } = await connect('query.test/', { headers: { Origin: 'http://localhost' } })
  expect(await next()).toBe('welcome')
  socket.close()
})

it('keeps a lent answer from other sites when the asker is unknown', async ({ ask }) => {
  const policyOf = async (host) => (await ask(`${host}/`)).headers['cross-origin-resource-policy']
  expect(await policyOf('query.test')).toBe('same-site')
  expect(await policyOf('trust.test')).toBeUndefined()
})

import { expect, vi } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const go = (request, response) => {
  const query = new URL(request.url, 'http://target').searchParams
  const headers = { Location: query.get('to'), 'Set-Cookie': query.getAll('cookie') }
  request.resume().on('end', () => response.writeHead(Number(query.get('code')), headers).end())
}

const circle = (_, response) => response.writeHead(302, { Location: '/circle' }).end()

const issue = ({ headers: { 'x-user': user } }, response) =>
  response.end(JSON.stringify({ data: { tokens: user ? [`Bearer token-of-${user}`] : [] } }))

const via = (to, code = 302, cookie = []) =>
  `/go?${new URLSearchParams([['to', to], ['code', code], ...cookie.map((c) => ['cookie', c])])}`

const { area, it } = defineArea({
  async setup({ target, map, can }) {
    const api = await target(routes({ '/go': go, '/api/go': go, '/circle': circle }))
    const other = await target(routes({ '/go': go }))
    const issuer = await target(issue)
    const exchange = {
      'target-url': `${api.authority}/api`,
      'authorization-url': issuer.url,
      headers: ['X-User'],
      'auth-path': 'data.tokens[0]',
    }
    const mappings = [
      map('auth.keys.test', api, { upstream: { auth: `me:\${env:KEYS_PASSWORD}` } }),
      map('forwarded.keys.test', api, { upstream: { forwarded: true } }),
      map('follow.keys.test', api, { upstream: { 'follow-redirects': true } }),
      map(
        'lending.keys.test',
        { url: `${api.url}?key=in-query` },
        {
          upstream: { 'follow-redirects': true, auth: 'me:in-auth' },
          'request-headers': { 'X-Tenant': 'in-rule' },
        },
      ),
      map('token.keys.test', api, {
        upstream: { 'follow-redirects': true, 'token-exchange': exchange },
        cache: ['/api/kept'],
      }),
    ]
    if (can('raw-headers')) {
      mappings.push(map('host.keys.test', api, { upstream: { 'keep-host': true } }))
    }
    return { api, other, issuer, mappings, env: { KEYS_PASSWORD: 'pä:ss word' } }
  },
})
export default area

it("sends auth in place of the client's Authorization", async ({ ask }) => {
  const answer = await ask('auth.keys.test/', { headers: { Authorization: 'Bearer mine' } })
  const expected = `Basic ${Buffer.from('me:pä:ss word').toString('base64')}`
  expect(answer.json().headers.authorization).toBe(expected)
})

it("keeps the client's Host", { needs: ['raw-headers'] }, async ({ ask, port }) => {
  expect((await ask('host.keys.test/')).json().headers.host).toBe(`host.keys.test:${port}`)
})

it('adds the X-Forwarded headers', async ({ ask, port }) => {
  const headers = { 'X-Forwarded-For': '192.0.2.1', 'X-Forwarded-Host': 'example.com' }
  expect((await ask('forwarded.keys.test/', { headers })).json().headers).toMatchObject({
    'x-forwarded-for': '192.0.2.1, 127.0.0.1',
    'x-forwarded-host': `forwarded.keys.test:${port}`,
    'x-forwarded-proto': 'http',
    'x-forwarded-port': `${port}`,
  })
})

for (const [code, sent, method, body] of [
  [301, 'POST', 'GET', ''],
  [302, 'POST', 'GET', ''],
  [302, 'PUT', 'PUT', 'data'],
  [303, 'PUT', 'GET', ''],
  [307, 'POST', 'POST', 'data'],
  [308, 'POST', 'POST', 'data'],
]) {
  it(`follows a ${code} to ${sent} with ${method}`, async ({ ask }) => {
    const options = { method: sent, body: 'data', headers: { 'Content-Type': 'text/plain' } }
    const seen = (await ask(`follow.keys.test${via('end?a=%2B', code)}`, options)).json()
    expect(seen).toMatchObject({ url: '/end?a=%2B', method, body })
    expect(seen.headers['content-type']).toBe(body ? 'text/plain' : undefined)
  })
}

it('hands over a 307 whose body was too long to keep', async ({ ask }) => {
  const options = { method: 'POST', body: Buffer.alloc(10 * 2 ** 20 + 1) }
  const answer = await ask(`follow.keys.test${via('/end', 307)}`, options)
  expect(answer).toMatchObject({ status: 307, headers: { location: '/end' } })
})

it('gives up after 20 redirects', async ({ ask, api }) => {
  const { status, text } = await ask('follow.keys.test/circle')
  expect([status, text]).toEqual([508, expect.stringContaining('more than 20 times')])
  expect(api.seen.filter(({ url }) => url === '/circle')).toHaveLength(21)
})

it('gives the cookies of each hop to the next one and to the client', async ({ ask }) => {
  const path = via(via('/end', 302, ['b=2; Secure', 'old=; Max-Age=0']), 302, ['a=1'])
  const answer = await ask(`follow.keys.test${path}`, { headers: { Cookie: 'a=0; old=1; c=3' } })
  expect(answer.json().headers.cookie).toBe('c=3; a=1; b=2')
  expect(answer.headers['set-cookie']).toEqual(['a=1', 'b=2', 'old=; Max-Age=0'])
})

it("reads the last hop's Location from where that hop was", async ({ ask, other, url }) => {
  const locationAfter = async (to) => (await ask(`follow.keys.test${via(to)}`)).headers.location
  expect(await locationAfter(`/api${via('new', 201)}`)).toBe(url('follow.keys.test/api/new'))
  expect(await locationAfter(other.url + via('/new', 201))).toBe(`${other.url}/new`)
})

const OWN = { Cookie: 'a=in-cookie', Authorization: 'Bearer in-header', 'X-Api-Key': 'in-key' }

it('keeps credentials on a redirect within the origin', async ({ ask }) => {
  expect((await ask(`lending.keys.test${via('/end')}`, { headers: OWN })).json()).toMatchObject({
    url: '/end?key=in-query',
    headers: {
      authorization: `Basic ${btoa('me:in-auth')}`,
      cookie: OWN.Cookie,
      'x-tenant': 'in-rule',
    },
  })
})

it('takes no credentials to another origin, or back from it', async ({ ask, api, other }) => {
  for (const to of [`${other.url}/end`, other.url + via(`${api.url}/end`)]) {
    const seen = (await ask(`lending.keys.test${via(to)}`, { headers: OWN })).json()
    expect(seen.url).toBe('/end')
    expect(seen.headers).not.toHaveProperty('authorization')
    expect(JSON.stringify(seen)).not.toMatch(/in-(query|rule|cookie|header|key)/)
  }
})

it('leaves a redirect to another origin to an untrusted page', async ({ ask, other }) => {
  const options = { headers: { Origin: 'https://example.com' } }
  const answer = await ask(`follow.keys.test${via(`${other.url}/end`)}`, options)
  expect(answer).toMatchObject({ status: 302, headers: { location: `${other.url}/end` } })
})

const as = (user) => ({ headers: { 'X-User': user, 'X-Other': '1' } })

it('trades the listed headers for a token, once per request', async ({ ask, issuer }) => {
  const answer = await ask(`token.keys.test/api${via('/api/end')}`, as('once'))
  expect(answer.json().headers.authorization).toBe('Bearer token-of-once')
  const asked = issuer.seen.filter(({ headers }) => headers['x-user'] === 'once')
  expect(asked).toHaveLength(1)
  expect(asked[0].headers).not.toHaveProperty('x-other')
})

it('sends the token under target-url only', async ({ ask, other }) => {
  for (const path of [
    '/apis',
    '/api/../end',
    `/api${via('/end')}`,
    `/api${via(`${other.url}/api`)}`,
  ]) {
    const { headers } = (await ask(`token.keys.test${path}`, as('a'))).json()
    expect(headers, path).not.toHaveProperty('authorization')
  }
})

it('answers 403 when there is no token', async ({ ask, api }) => {
  const { status, text } = await ask('token.keys.test/api/refused')
  expect([status, text]).toEqual([403, expect.stringContaining('no token at "data.tokens[0]"')])
  expect(api.seen.map(({ url }) => url)).not.toContain('/api/refused')
})

it("never gives one user another's cached answer", async ({ ask }) => {
  const kept = (options) => ask('token.keys.test/api/kept', options)
  await kept(as('a'))
  await vi.waitFor(
    async () => expect((await kept(as('a'))).headers['x-uncors-cache']).toBe('hit'),
    10_000,
  )
  expect((await kept(as('b'))).json().headers.authorization).toBe('Bearer token-of-b')
  expect((await kept()).status).toBe(403)
})

import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'
import { TOKEN, WITH_TOKEN } from '../harness/token.ts'

const { area, it } = defineArea({
  instance: 'guarded',
  async setup({ target, map }) {
    const webSocket = { onConnection: (socket) => socket.send('welcome') }
    const api = await target(undefined, { webSocket })
    return {
      api,
      settings: {
        'allowed-origins': ['https://*.allowed.example.com'],
        'access-token': '${env:ACCESS_TOKEN}',
      },
      env: { ACCESS_TOKEN: TOKEN },
      mappings: [map('access.test', api), map('lent.access.test', { url: `${api.url}?key=1` })],
    }
  },
})
export default area

it('trusts an origin that allowed-origins matches', async ({ ask }) => {
  const headers = { ...WITH_TOKEN, Origin: 'https://a.allowed.example.com', Cookie: 'a=1' }
  const answer = await ask('lent.access.test/', { headers })
  expect(answer.json()).toMatchObject({ url: '/?key=1', headers: { cookie: 'a=1' } })
})

it('still trusts local origins', async ({ ask }) => {
  const headers = { ...WITH_TOKEN, Origin: 'http://localhost:5173' }
  expect((await ask('lent.access.test/', { headers })).status).toBe(200)
})

for (const Origin of [
  'https://example.com',
  'http://a.allowed.example.com',
  'https://a.allowed.example.com.example.com',
]) {
  it(`refuses ${Origin} even a plain mapping`, async ({ ask, api }) => {
    const answer = await ask('access.test/refused', { headers: { ...WITH_TOKEN, Origin } })
    expect([answer.status, answer.headers['x-uncors-error']]).toEqual([403, 'untrusted-origin'])
    expect(answer.text).toContain('allowed-origins')
    expect(api.seen.map(({ url }) => url)).not.toContain('/refused')
  })
}

for (const [what, query, headers] of [
  ['no token', '', {}],
  ['a wrong header', '', { 'X-Uncors-Token': `${TOKEN}x` }],
  ['a wrong parameter', `?uncors-token=${TOKEN.slice(0, -1)}`, {}],
]) {
  it(`gives 401 to a request with ${what}`, async ({ ask, api }) => {
    const before = api.seen.length
    const answer = await ask(`access.test/${query}`, { headers })
    expect([answer.status, answer.headers['x-uncors-error']]).toEqual([401, 'token-required'])
    expect(api.seen).toHaveLength(before)
  })
}

it('demands no token of a preflight, but does of any other OPTIONS', async ({ ask }) => {
  const headers = { Origin: 'http://localhost:5173', 'Access-Control-Request-Method': 'PUT' }
  expect((await ask('access.test/', { method: 'OPTIONS', headers })).status).toBe(200)
  expect((await ask('access.test/', { method: 'OPTIONS' })).status).toBe(401)
})

it('demands the token of a WebSocket', async ({ connect }) => {
  await expect(connect('access.test/')).rejects.toThrow('401')
  const { socket, next } = await connect(`access.test/?uncors-token=${TOKEN}`)
  expect(await next()).toBe('welcome')
  socket.close()
})

it('neither forwards nor logs the token', async ({ ask, url, waitFor, output }) => {
  const Referer = url(`access.test/page?uncors-token=${TOKEN}`)
  const byHeader = await ask('access.test/by-header', { headers: { ...WITH_TOKEN, Referer } })
  const byQuery = await ask(`access.test/by-query?a=%2B&uncors-token=${TOKEN}&b`)
  expect(byHeader.json().url).toBe('/by-header')
  expect(byQuery.json().url).toBe('/by-query?a=%2B&b')
  await waitFor(/by-query\?a/)
  expect(byHeader.text + byQuery.text + output()).not.toContain(TOKEN)
})

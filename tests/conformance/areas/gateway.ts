import { createHash } from 'node:crypto'
import { expect } from 'vitest'
import { echo, routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const PARTNER = 'https://partner.example.com'
const basic = (credentials) => ({ Authorization: `Basic ${btoa(credentials)}` })

const { area, it } = defineArea({
  async setup({ target, map, can }) {
    const handler = routes({
      '/dir/go': ({ url }, response) =>
        response.writeHead(302, { Location: decodeURIComponent(url.split('?')[1]) }).end(),
      '/login': (_, response) =>
        response.setHeader('Set-Cookie', 'id=1; Path=/; Domain=127.0.0.1; HttpOnly').end(),
      '/peer': ({ socket }, response) => response.end(socket.remoteAddress),
    })
    const webSocket = { onConnection: (socket, { url }) => socket.send(url) }
    const [a, b, unlisted] = [
      await target(handler, { webSocket }),
      await target(),
      await target(echo),
    ]
    const hosts = [a.authority, b.authority]
    const gateway = (host, rule, keys) => ({ from: `http://${host}:0`, gateway: rule, ...keys })
    const rule = (name, keys) =>
      gateway(
        'gateway-rules.test',
        { hosts, ...keys },
        { mocks: [{ path: '/{any:.*}', response: { raw: name } }] },
      )
    const secrets = createHash('md5').update('ann:pass').digest('hex')
    const bound = {
      upstream: { 'local-address': process.platform === 'linux' ? '127.0.0.2' : '127.0.0.1' },
    }
    const mappings = [
      gateway('gateway.test', { hosts }, { cache: ['/cached'] }),
      map('gateway-b.test', b),
      gateway('gateway-secret.test', { hosts, secrets }),
      gateway(
        'gateway-follow.test',
        { hosts, paths: '/dir' },
        { upstream: { 'follow-redirects': true } },
      ),
      rule('secret', { secrets }),
      rule('path', { paths: '/v1' }),
      rule('host', { hosts: b.authority }),
      rule('origin', { origins: PARTNER }),
      ...(can('local-address') ? [map('gateway-bound.test', a, bound)] : []),
    ]
    return { a, b, unlisted, bound, mappings }
  },
})
export default area

it('sends the request to the URL in the path, and sandboxes the answer', async ({ ask, a }) => {
  const answer = await ask(`gateway.test/${a.url}/x%2Fy//z?q=a%20b`, { method: 'POST', body: 'hi' })
  expect(answer.json()).toMatchObject({
    url: '/x%2Fy//z?q=a%20b',
    body: 'hi',
    headers: { host: a.authority },
  })
  expect(answer.headers['content-security-policy']).toBe('sandbox')
})

it('repairs a merged slash', async ({ ask, a }) => {
  expect((await ask(`gateway.test/http:/${a.authority}/x`)).json().url).toBe('/x')
})

it('explains a path that is no URL', async ({ ask, a }) => {
  for (const path of ['', 'users', `http://user@${a.authority}/`]) {
    const { status, text } = await ask(`gateway.test/${path}`)
    expect([status, text]).toEqual([400, expect.stringContaining('/https://example.com/a')])
  }
})

it('refuses an unlisted host and an untrusted page', async ({ ask, a, unlisted }) => {
  expect((await ask(`gateway.test/${unlisted.url}/`)).text).toContain('not in gateway.hosts')
  for (const Origin of [PARTNER, 'null']) {
    const { status, text } = await ask(`gateway.test/${a.url}/`, { headers: { Origin } })
    expect([status, text]).toEqual([403, expect.stringContaining('allowed-origins')])
  }
  expect(unlisted.seen).toEqual([])
})

it('gives a request to the first gateway that admits it', async ({ ask, a, b }) => {
  const served = async (url, headers) => {
    const { status, text } = await ask(`gateway-rules.test/${url}`, { headers })
    return status === 200 ? text : status
  }
  const local = { Origin: 'http://localhost' }
  expect(await served(`${a.url}/v1`, basic('ann:pass'))).toBe('secret')
  expect(await served(`${b.url}/v1`, local)).toBe('path')
  expect(await served(`${b.url}/v2`, local)).toBe('host')
  expect(await served(`${b.url}/v1`, { Origin: PARTNER })).toBe('origin')
  expect(await served(`${a.url}/v2`, local)).toBe(403)
  expect(await served(`${a.url}/v1/..%2Fv2`, local)).toBe(403)
})

it('demands a secret of all but a preflight, and keeps it', async ({ ask, a }) => {
  const url = `gateway-secret.test/${a.url}/`
  for (const headers of [{}, basic('ann:wrong'), { Authorization: 'Basic %' }]) {
    expect((await ask(url, { headers })).status).toBe(403)
  }
  const { headers } = (await ask(url, { headers: basic('ann:pass') })).json()
  expect(headers).not.toHaveProperty('authorization')
  const preflight = { Origin: 'http://localhost', 'Access-Control-Request-Method': 'PUT' }
  expect((await ask(url, { method: 'OPTIONS', headers: preflight })).status).toBe(200)
})

it('keeps redirects in the gateway', async ({ ask, a, b }) => {
  for (const [sent, expected] of [
    ['/b', `/${a.url}/b`],
    ['../../../c?d#e', `/${a.url}/c?d#e`],
    [`${a.url}/b`, `/${a.url}/b`],
    [`${b.url}/b`, `/${b.url}/b`],
    ['//example.com/b', '/http://example.com/b'],
    ['app://done', 'app://done'],
  ]) {
    const { headers } = await ask(`gateway.test/${a.url}/dir/go?${encodeURIComponent(sent)}`)
    expect(headers.location).toBe(expected)
  }
})

it('judges each redirect that it follows', async ({ ask, a, b, unlisted }) => {
  const follow = (to) => ask(`gateway-follow.test/${a.url}/dir/go?${encodeURIComponent(to)}`)
  expect((await follow(`${b.url}/dir/x`)).json().headers.host).toBe(b.authority)
  expect((await follow(`${unlisted.url}/dir/x`)).status).toBe(403)
  expect((await follow('/other')).status).toBe(403)
  expect(unlisted.seen).toEqual([])
})

it('gives a target only the cookies that it set', async ({ ask, a, b }) => {
  const [line] = (await ask(`gateway.test/${a.url}/login`)).headers['set-cookie']
  const [pair, ...attributes] = line.split('; ')
  expect(attributes).toEqual([`Path=/${a.url}`, 'HttpOnly'])
  const headers = { Cookie: `local=1; ${pair}` }
  expect((await ask(`gateway.test/${a.url}/`, { headers })).json().headers.cookie).toBe('id=1')
  expect((await ask(`gateway.test/${b.url}/`, { headers })).json().headers.cookie).toBeUndefined()
})

it('caches each target apart', async ({ ask, a, b }) => {
  for (const { url, authority } of [a, b, a]) {
    expect((await ask(`gateway.test/${url}/cached`)).json().headers.host).toBe(authority)
  }
})

it('carries WebSockets', async ({ connect, a }) => {
  const { socket, next } = await connect(`gateway.test/ws://${a.authority}/live?x=1`)
  expect(await next()).toBe('/live?x=1')
  socket.close()
})

it('connects from upstream.local-address', { needs: ['local-address'] }, async ({ ask, bound }) => {
  expect((await ask('gateway-bound.test/peer')).text).toBe(bound.upstream['local-address'])
})

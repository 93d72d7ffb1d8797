import { once } from 'node:events'
import { connect as connectHttp2 } from 'node:http2'
import { json } from 'node:stream/consumers'
import { connect as connectTls } from 'node:tls'
import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { caOf } from '../../support/uncors.ts'
import { defineArea } from '../harness/area.ts'

const DAY_MS = 86_400_000

const { area, it } = defineArea({
  async setup({ can, target }) {
    if (!can('own-listeners')) return { mappings: [] }
    const handler = routes({
      '/login': (request, response) => {
        const headers = {
          Location: `http://${request.headers.host}/home`,
          'Set-Cookie': '__Host-a=1; Secure; Path=/; SameSite=None',
          'Content-Security-Policy': 'upgrade-insecure-requests',
        }
        response.writeHead(302, headers).end()
      },
    })
    const { url: to } = await target(handler, {
      webSocket: { onConnection: (socket) => socket.send('welcome') },
    })
    const froms = ['https://a.localhost:0', '//both.test:0', 'https://127.0.0.1:0']
    return { mappings: froms.map((from) => ({ from, to })) }
  },
})
export default area

const needs = ['own-listeners']

/** The CA that the proxy made on first need. */

const leafFor = async (context, servername) => {
  const socket = connectTls({
    host: '127.0.0.1',
    port: context.port,
    servername,
    ca: caOf(context),
  })
  await once(socket, 'secureConnect')
  const leaf = socket.getPeerX509Certificate()
  socket.destroy()
  return leaf
}

it('listens on 127.0.0.1 and ::1', { needs }, async ({ ask }) => {
  for (const address of ['127.0.0.1', '::1']) {
    expect((await ask('both.test/', { address })).status).toBe(200)
  }
})

it('serves both schemes on the one port that // names', { needs }, async (context) => {
  for (const scheme of ['http', 'https']) {
    const answer = await context.ask(`${scheme}://both.test/login`, { ca: caOf(context) })
    expect(answer.headers.location).toBe(context.url(`${scheme}://both.test/home`))
  }
})

it('mints a short-lived certificate for the exact name', { needs }, async (context) => {
  const leaf = await leafFor(context, 'a.localhost')
  expect(leaf.subjectAltName).toBe('DNS:a.localhost')
  expect(Date.parse(leaf.validTo) - Date.parse(leaf.validFrom)).toBeLessThan(825 * DAY_MS)
})

it('names addresses in the certificate when there is no SNI', { needs }, async (context) => {
  expect((await leafFor(context)).subjectAltName).toContain('IP Address:127.0.0.1')
})

it('speaks HTTP/2, and joins its split cookies', { needs }, async (context) => {
  const options = { ca: caOf(context), servername: 'a.localhost' }
  const session = connectHttp2(`https://127.0.0.1:${context.port}`, options)
  const stream = session.request({
    ':method': 'POST',
    ':authority': `a.localhost:${context.port}`,
    ':path': '/a?b',
    cookie: ['a=1', 'b=2'],
  })
  const seen = await json(stream.end('body')).finally(() => session.close())
  expect(seen).toMatchObject({ url: '/a?b', body: 'body', headers: { cookie: 'a=1; b=2' } })
})

it('leaves secure cookies and policies as they are over https', { needs }, async (context) => {
  const { headers } = await context.ask('https://a.localhost/login', { ca: caOf(context) })
  expect(headers['set-cookie'][0].split('; ').sort()).toEqual([
    'Path=/',
    'SameSite=None',
    'Secure',
    '__Host-a=1',
  ])
  expect(headers['content-security-policy']).toBe('upgrade-insecure-requests')
})

for (const [kind, mode, dest, count] of [
  ['fetch', 'cors', 'empty', 1],
  ['navigation', 'navigate', 'document', 0],
]) {
  it(`partitions ${count} cookie of a cross-site ${kind}`, { needs }, async (context) => {
    const headers = {
      Referer: 'http://localhost:5173/',
      'Sec-Fetch-Site': 'cross-site',
      'Sec-Fetch-Mode': mode,
      'Sec-Fetch-Dest': dest,
    }
    const answer = await context.ask('https://a.localhost/login', { ca: caOf(context), headers })
    const attributes = answer.headers['set-cookie'][0].split('; ')
    expect(attributes).toContain('SameSite=None')
    expect(attributes.filter((name) => name === 'Partitioned')).toHaveLength(count)
  })
}

it('proxies a WebSocket over https', { needs }, async (context) => {
  const { socket, next } = await context.connect('https://a.localhost/', { ca: caOf(context) })
  expect(await next()).toBe('welcome')
  socket.close()
})

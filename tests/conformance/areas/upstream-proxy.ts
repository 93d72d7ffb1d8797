import { request as forward } from 'node:http'
import { connect } from 'node:net'
import { pipeline } from 'node:stream'
import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'
import { WITH_TOKEN } from '../harness/token.ts'

/** A forward proxy that reaches nothing but 127.0.0.1. It lists the tunnels that it was asked for. */
const startForwardProxy = async (target) => {
  const proxy = await target((request, response) => {
    const { port, pathname, search } = new URL(request.url)
    const { method, headers } = request
    const options = { host: '127.0.0.1', port, path: pathname + search, method, headers }
    const onward = forward(options, (answer) => {
      pipeline(answer, response.writeHead(answer.statusCode, answer.rawHeaders), () => {})
    })
    pipeline(request, onward, () => {})
  })
  const tunnels = []
  proxy.server.on('connect', (request, client) => {
    tunnels.push(request.url)
    client.write('HTTP/1.1 200 OK\r\n\r\n')
    pipeline(client, connect(Number(request.url.split(':').at(-1)), '127.0.0.1'), client, () => {})
  })
  return { ...proxy, tunnels }
}

// `proxy` is a top-level key, so every mapping of the guarded instance goes through this one.
const { area, it } = defineArea({
  instance: 'guarded',
  async setup({ can, target, secureTarget, map }) {
    if (!can('upstream-proxy')) return { mappings: [] }
    const proxy = await startForwardProxy(target)
    const plain = await target()
    const secure = await secureTarget()
    return {
      proxy,
      plain,
      secure,
      settings: { proxy: `http://bob:p%40ss@${proxy.authority}` },
      mappings: [map('plain.proxied.test', plain), map('secure.proxied.test', secure)],
    }
  },
})
export default area

const needs = ['upstream-proxy']

it('sends an http request in absolute form, with credentials', { needs }, async (context) => {
  const { ask, proxy, plain } = context
  expect((await ask('plain.proxied.test/a?b', { headers: WITH_TOKEN })).json().url).toBe('/a?b')
  const seen = proxy.seen.find(({ url }) => url === `${plain.url}/a?b`)
  expect(seen?.headers['proxy-authorization']).toBe(`Basic ${btoa('bob:p@ss')}`)
  expect(proxy.tunnels).not.toContain(plain.authority)
})

it('tunnels an https request', { needs }, async ({ ask, proxy, secure }) => {
  const seen = (await ask('secure.proxied.test/a', { headers: WITH_TOKEN })).json()
  expect(seen.url).toBe('/a')
  expect(seen.headers).not.toHaveProperty('proxy-authorization')
  expect(proxy.tunnels).toContain(secure.authority)
})

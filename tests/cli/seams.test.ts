import { existsSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { request } from '../support/client.ts'
import { makeFolder } from '../support/folder.ts'
import { readEntries } from '../support/har.ts'
import { freePort, routes, startTarget } from '../support/target.ts'
import { startUncors } from '../support/uncors.ts'
import { fileWith, serveHere } from './in-process.ts'

const json = (value) => (_, response) =>
  response.setHeader('Content-Type', 'application/json').end(JSON.stringify(value()))

const targetWith = async (handlers) => {
  const target = await startTarget(routes(handlers))
  onTestFinished(target.stop)
  return target
}

const harPath = () => {
  const folder = makeFolder()
  onTestFinished(folder.remove)
  return join(folder.path, 'api.har')
}

const recorded = (file, count) =>
  vi.waitFor(() => expect(existsSync(file) && readEntries(file)).toHaveLength(count), 10_000)

/** `code` has further keys of the mapping, as JavaScript. */
const serve = async (mapping, code = '') => {
  const keys = JSON.stringify({ from: `http://localhost:${await freePort()}`, ...mapping })
  const config = fileWith('uncors.config.mjs', `export default {mappings: [{...${keys}, ${code}}]}`)
  return { url: `http://localhost:${await serveHere({ config })}`, folder: join(config, '..') }
}

test('no injected secret reaches the recording or the debug log, also from the cache', async () => {
  const har = harPath()
  const reflect = ({ headers }, response) => {
    const seen = `${headers.authorization} ${headers['x-signed']} ${headers['x-hook-token']}`
    response.setHeader('X-Seen', seen).end(seen)
  }
  let count = 0
  const target = await targetWith({
    '/token': json(() => ({ token: `hush-traded-${count++}` })),
    '/go': (_, response) => response.writeHead(302, { Location: '/me' }).end(),
    '/me': reflect,
  })
  const port = await freePort()
  const shared = {
    har,
    cache: '/**',
    'request-headers': { 'X-Signed': ['$', '{env:SIGNED}'].join('') },
  }
  const exchange = {
    'authorization-url': `${target.url}/token`,
    headers: ['X-User'],
    'auth-path': 'token',
  }
  const mappings = [
    { upstream: { 'token-exchange': exchange, 'follow-redirects': true }, to: target.url },
    { upstream: { auth: 'me:hush-password' }, gateway: { hosts: target.url } },
  ].map((own, i) => ({ ...shared, ...own, from: `http://m${i}.localhost:${port}` }))
  const hooks = `{ request: ({ headers }) => headers.set('X-Hook-Token', 'hush-hooked') }`
  const uncors = await startUncors({
    args: ['--debug'],
    env: { SIGNED: 'hush-signed' },
    files: {
      'uncors.config.mjs': `export default { 'access-token': 'hush-access',
        mappings: ${JSON.stringify(mappings)}.map((each) => ({ ...each, hooks: ${hooks} })) }`,
    },
  })
  onTestFinished(() => uncors.stop())

  for (const url of [`m0.localhost:${port}/go`, `m1.localhost:${port}/${target.url}/me`]) {
    for (const isHit of [false, true]) {
      const { text, headers } = await request(`http://${url}?uncors-token=hush-access`)
      expect(text).toContain('hush-signed hush-hooked')
      expect(headers['x-uncors-cache'] === 'hit').toBe(isHit)
    }
  }
  await recorded(har, 4)
  const { output } = await uncors.stop()
  expect(output).toContain('X-Seen')
  const leak = new RegExp(`.{0,40}(hush-|${btoa('me:hush-password')}).{0,20}`, 'g')
  expect.soft(readFileSync(har, 'utf8').match(leak)).toBeNull()
  expect.soft(output.match(leak)).toBeNull()
}, 90_000)

test('a gateway replays what it gave, with every rule applied once', async () => {
  const har = harPath()
  const target = await targetWith({
    '/go': (_, response) => response.writeHead(302, { Location: '/me' }).end(),
    '/me': json(() => ({ name: 'Ada' })),
    '/patched': json(() => ({ a: 1 })),
  })
  const rules = {
    gateway: { hosts: target.url },
    upstream: { 'follow-redirects': true },
    'response-body': { replace: { from: 'Ada', to: 'Ada L.' } },
    mocks: [{ path: '/patched', response: { patch: { b: 2 } } }],
    faults: { path: '/broken', code: 503 },
  }
  const hooks = 'hooks: { response: async (r) => Response.json({ data: await r.json() }) }'
  const { url } = await serve({ ...rules, har, replay: { file: har, mode: 'fallback' } }, hooks)
  const askAll = (base) =>
    Promise.all(
      ['/go', '/patched', '/broken'].map(async (path) => {
        const { status, text } = await request(`${base}/${target.url}${path}`)
        return status === 200 ? text : status
      }),
    )
  const live = ['{"data":{"name":"Ada L."}}', '{"data":{"a":1,"b":2}}', 503]
  expect(await askAll(url)).toEqual(live)
  await target.stop()
  expect(await askAll(url)).toEqual(live)
  expect((await request(`${url}/health`)).json().status).toBe('UP')
})

test('a header replacement is not made again on a replayed answer', async () => {
  const har = harPath()
  const target = await targetWith({ '/': (_, response) => response.setHeader('X-A', 'a').end() })
  const rules = { har, 'response-headers': { 'X-A': { from: 'a', to: 'a; v=1' } } }
  const { url } = await serve({ to: target.url, replay: { file: har, mode: 'fallback' }, ...rules })
  expect((await request(url)).headers['x-a']).toBe('a; v=1')
  await target.stop()
  expect((await request(url)).headers['x-a']).toBe('a; v=1')
})

test('a rule that came after the recording applies to the replay', async () => {
  const har = harPath()
  const target = await targetWith({ '/me': json(() => 'Ada') })
  await request(`${(await serve({ to: target.url, har })).url}/me`)
  await recorded(har, 1)
  await target.stop()
  const rules = { 'response-body': { replace: { from: 'Ada', to: 'Ada L.' } } }
  const hooks = 'hooks: { response: async (r) => Response.json([await r.json()]) }'
  const { url } = await serve({ to: target.url, replay: har, ...rules }, hooks)
  expect((await request(`${url}/me`)).text).toBe('["Ada L."]')
})

test('fallback knows its own recording under another path', async () => {
  const har = harPath()
  const link = join(harPath(), '..', 'link')
  symlinkSync(join(har, '..'), link, 'junction')
  let count = 0
  const target = await targetWith({ '/count': json(() => ++count) })
  const replay = { file: join(link, 'api.har'), mode: 'fallback' }
  const { url } = await serve({ to: target.url, har, replay })
  await request(`${url}/count`)
  await request(`${url}/count`)
  await recorded(har, 2)
  await target.stop()
  expect((await request(`${url}/count`)).text).toBe('2')
})

import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const LARGE = Buffer.from(Array.from({ length: 200_000 }, (_, i) => i % 251))
const PAGE = { headers: { Accept: 'text/html,*/*;q=0.8' } }
const FOREIGN = { headers: { Origin: 'https://other.example.com' } }

const missing = (type) => (_, response) =>
  response.writeHead(404, { 'Content-Type': type }).end('"missing"')

const { area, it } = defineArea({
  async setup({ target, map }) {
    const api = await target(
      routes({
        '/gone.js': missing('text/plain'),
        '/route': missing('text/html'),
        '/api/gone': missing('application/problem+json'),
      }),
    )
    const spa = { path: '/', dir: 'statics/app', index: 'shell.html' }
    const mappings = [
      map('statics.test', api, { statics: { '/api': 'statics/site' } }),
      map('spa.statics.test', api, { statics: [spa, { path: '/lib/', dir: 'statics/site' }] }),
      map('prefix.statics.test', api, { statics: [{ ...spa, path: '/app' }] }),
      { from: 'http://alone.statics.test:0', statics: [spa] },
    ]
    const files = {
      'statics/secret.txt': 'secret',
      'statics/app/shell.html': 'shell',
      'statics/app/lib/main.js': 'shadowed',
      'statics/site/main.js': 'main',
      'statics/site/digits.bin': '0123456789',
      'statics/site/large.bin': LARGE,
      'statics/site/empty.css': '',
      'statics/site/é 50%.txt': 'odd name',
      'statics/site/guide/index.html': 'guide',
      'statics/site/.env': 'secret',
      'statics/site/.well-known/security.txt': 'contact',
    }
    return { mappings, files }
  },
})
export default area

const digits = (ask, headers = {}) => ask('statics.test/api/digits.bin', { headers })

it('serves a file with its type, CORS headers and no-cache', async ({ ask }) => {
  expect(await ask('statics.test/api/main.js?v=1')).toMatchObject({
    status: 200,
    text: 'main',
    headers: {
      'content-type': 'text/javascript; charset=utf-8',
      'cache-control': 'no-cache',
      'access-control-allow-origin': '*',
    },
  })
})

it('serves large, empty and oddly named files', async ({ ask }) => {
  const large = await ask('statics.test/api/large.bin')
  expect([large.headers['content-length'], large.body.equals(LARGE)]).toEqual(['200000', true])
  expect(await ask('statics.test/api/empty.css')).toMatchObject({ status: 200, text: '' })
  expect((await ask('statics.test/api/%C3%A9%2050%25.txt')).text).toBe('odd name')
})

it('answers HEAD with the length', async ({ ask }) => {
  const answer = await ask('statics.test/api/large.bin', { method: 'HEAD' })
  expect(answer).toMatchObject({ status: 200, text: '', headers: { 'content-length': '200000' } })
})

it('serves ranges', async ({ ask }) => {
  for (const [Range, status, range, text] of [
    ['bytes=2-4', 206, 'bytes 2-4/10', '234'],
    ['bytes=8-99', 206, 'bytes 8-9/10', '89'],
    ['bytes=-3', 206, 'bytes 7-9/10', '789'],
    ['bytes=-99', 206, 'bytes 0-9/10', '0123456789'],
    ['bytes=10-', 416, 'bytes */10', ''],
    ['bytes=0-1,5-6', 200, undefined, '0123456789'],
    ['bytes=x', 200, undefined, '0123456789'],
    ['lines=1-2', 200, undefined, '0123456789'],
  ]) {
    const answer = await digits(ask, { Range })
    const got = [answer.status, answer.headers['content-range'], answer.text]
    expect(got, Range).toEqual([status, range, text])
  }
  const part = await ask('statics.test/api/large.bin', { headers: { Range: 'bytes=7-150000' } })
  expect(part.body.equals(LARGE.subarray(7, 150_001))).toBe(true)
})

it('honours conditions', async ({ ask }) => {
  const { etag, 'last-modified': date } = (await digits(ask)).headers
  const earlier = new Date(Date.parse(date) - 1000).toUTCString()
  const Range = 'bytes=0-1'
  for (const [headers, status] of [
    [{ 'If-None-Match': `"old", W/${etag}` }, 304],
    [{ 'If-None-Match': '"old"', 'If-Modified-Since': date }, 200],
    [{ 'If-Modified-Since': date }, 304],
    [{ 'If-Modified-Since': earlier }, 200],
    [{ 'If-Match': etag }, 200],
    [{ 'If-Match': '"old"' }, 412],
    [{ 'If-Unmodified-Since': earlier }, 412],
    [{ Range, 'If-Range': etag }, 206],
    [{ Range, 'If-Range': date }, 206],
    [{ Range, 'If-Range': `W/${etag}` }, 200],
    [{ Range, 'If-Range': earlier }, 200],
  ]) {
    expect((await digits(ask, headers)).status, JSON.stringify(headers)).toBe(status)
  }
})

it("serves a folder's index.html, and adds the slash on this host", async ({ ask }) => {
  expect((await ask('statics.test/api/guide/')).text).toBe('guide')
  for (const path of ['/api/guide?a=1', '//api/guide?a=1']) {
    const answer = await ask(`statics.test${path}`)
    expect(answer).toMatchObject({ status: 302, headers: { location: '/api/guide/?a=1' } })
  }
})

it('leaves misses, other prefixes, dot-files and the outside to the target', async ({ ask }) => {
  for (const url of [
    '/api/none.js',
    '/api/',
    '/api/main.js/',
    '/apis/main.js',
    '/apimain.js',
    '/api/.env',
    '/api/..%2Fsecret.txt',
  ]) {
    expect((await ask(`statics.test${url}`)).json().url).toBe(url)
  }
  expect((await ask('statics.test/api/.well-known/security.txt')).text).toBe('contact')
})

it('leaves other methods to the target', async ({ ask }) => {
  const answer = await ask('prefix.statics.test/app/shell.html', { method: 'POST', body: 'a' })
  expect(answer.json()).toMatchObject({ method: 'POST', body: 'a' })
})

it('prefers the longest prefix', async ({ ask }) => {
  expect((await ask('spa.statics.test/lib/main.js')).text).toBe('main')
})

it('answers every miss under a prefix with the index', async ({ ask }) => {
  for (const path of ['/app', '/app/', '/app/a/b', '/app/gone.js']) {
    expect(await ask(`prefix.statics.test${path}`)).toMatchObject({ status: 200, text: 'shell' })
  }
  expect((await ask('prefix.statics.test/apps', PAGE)).json().url).toBe('/apps')
})

it('shares / between the index and the API', async ({ ask }) => {
  const shell = { status: 200, text: 'shell' }
  const gone = { status: 404, text: '"missing"' }
  const json = { headers: { Accept: 'application/json, */*' } }
  expect(await ask('spa.statics.test/')).toMatchObject(shell)
  expect(await ask('spa.statics.test/u/a.b', PAGE)).toMatchObject(shell)
  expect(await ask('spa.statics.test/route', { headers: { Accept: '*/*' } })).toMatchObject(shell)
  expect(await ask('spa.statics.test/route', json)).toMatchObject(gone)
  expect(await ask('spa.statics.test/gone.js')).toMatchObject(gone)
  expect(await ask('spa.statics.test/api/gone')).toMatchObject(gone)
  expect((await ask('spa.statics.test/api/users')).json().url).toBe('/api/users')
})

it('serves an app with no target', async ({ ask }) => {
  expect(await ask('alone.statics.test/route')).toMatchObject({ status: 200, text: 'shell' })
  expect((await ask('alone.statics.test/gone.js')).status).toBe(404)
})

it('gives an untrusted origin the target, but no file', async ({ ask }) => {
  for (const address of ['statics.test/api/main.js', 'prefix.statics.test/app/x']) {
    const text = expect.stringContaining('allowed-origins')
    expect(await ask(address, FOREIGN)).toMatchObject({ status: 403, text })
  }
  expect((await ask('statics.test/api/users', FOREIGN)).json().url).toBe('/api/users')
  expect((await ask('spa.statics.test/route', FOREIGN)).status).toBe(404)
  expect((await digits(ask)).headers['cross-origin-resource-policy']).toBe('same-site')
})

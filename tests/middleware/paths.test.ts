import { expect, test } from 'vitest'
import { useTarget } from '../support/relay.ts'
import { answering, onBoth } from './both.ts'

const onlyReads = (path, req) => path.match('^/api$') && req.method === 'GET'

const FILTERS = [
  [undefined, ['/', '/a/b'], []],
  ['/api', ['/api', '/api/a?b', '/apis'], ['/', '/v1/api', '/API', '/a?/api']],
  [['/api', '/ajax'], ['/api/a', '/ajax'], ['/other']],
  ['**', ['/', '/a', '/a/b.c'], []],
  ['**/*.html', ['/a.html', '/a/b.html?c=1'], ['/a.json']],
  ['/*.html', ['/a.html'], ['/a/b.html']],
  ['/api/**/*.html', ['/api/a.html', '/api/a/b.html'], ['/a.html', '/api/a.js']],
  ['/api/**', ['/api', '/api/', '/api/a/b'], ['/apis', '/api/.hidden']],
  ['/{a,b}/*', ['/a/1', '/b/1'], ['/c/1']],
  [['/api/**', '/ajax/**'], ['/api/a', '/ajax/a'], ['/a']],
  [['/api/**', '!**/bad.json'], ['/api/good.json'], ['/api/bad.json', '/other']],
  [['!/assets/**'], ['/api'], ['/assets/a.js']],
  [onlyReads, ['/api', '/api?a=1'], ['/api/a']],
]

const REWRITES = [
  [{ '^/old/api': '/new/api' }, '/old/api/a?b=1', '/new/api/a?b=1'],
  [{ '^/remove/api': '' }, '/remove/api/a', '/a'],
  [{ '^/api': '' }, '/api', '/'],
  [{ '^/api': '' }, '/api?a=1', '/?a=1'],
  [{ '^/api/': '' }, '/api/a', '/a'],
  [{ '^/': '/base/' }, '/a', '/base/a'],
  [{ '^/a': '/b', '^/b': '/c' }, '/a', '/b'],
  [{ '^/users/(\\d+)': '/user?id=$1' }, '/users/7', '/user?id=7'],
  [{ 'key=\\w+': 'key=b' }, '/a?key=a', '/a?key=b'],
  [{ '^/other': '' }, '/a', '/a'],
  [{}, '/a', '/a'],
  [(path, req) => `/${req.method}${path}`, '/a?b=1', '/GET/a?b=1'],
  [async (path) => `${path}/more`, '/a', '/a/more'],
  [() => undefined, '/a', '/a'],
  [(path) => `${path} b`, '/a', '/a%20b'],
]

const JOINS = [
  ['', {}, '/q/%2F?x=a%2Bb&y=//', '/q/%2F?x=a%2Bb&y=//'],
  ['', {}, '/50%', '/50%'],
  ['/', {}, '/a/', '/a/'],
  ['/base', {}, '/a?b=1', '/base/a?b=1'],
  ['/base/', {}, '/a', '/base/a'],
  ['/base', {}, '/', '/base/'],
  ['/base', { prependPath: false }, '/a', '/a'],
  ['/base', { ignorePath: true }, '/a?b=1', '/base'],
  ['/hook?key=1', { ignorePath: true }, '/a', '/hook?key=1'],
  ['', { ignorePath: true }, '/a', '/'],
  ['/base', { ignorePath: true, prependPath: false }, '/a', '/'],
]

onBoth(({ start, either }) => {
  test.for(FILTERS)('pathFilter %o', async ([pathFilter, taken, passed]) => {
    const { send, echoed } = await start({ pathFilter })
    for (const path of taken) expect((await echoed(path)).url).toBe(path)
    for (const path of passed) expect((await send(path)).text, path).toBe('next')
  })

  test('a pathFilter function sees the request', async () => {
    const { send } = await start({ pathFilter: onlyReads })
    expect((await send('/api', { method: 'POST' })).text).toBe('next')
  })

  test.for(REWRITES)('pathRewrite %o of %s', async ([pathRewrite, path, expected]) => {
    const { echoed } = await start({ pathRewrite })
    expect((await echoed(path)).url).toBe(expected)
  })

  test.for(JOINS)('target path "%s" with %o and %s', async ([base, options, path, expected]) => {
    const { echoed } = await start(({ url }) => ({ target: url + base, ...options }))
    expect((await echoed(path)).url).toBe(expected)
  })

  test('doubled slashes', async () => {
    const { echoed } = await start()
    // The original merges them, which names another resource.
    expect((await echoed('//a//b')).url).toBe(either({ original: '/a/b', uncors: '//a//b' }))
  })

  test.for([
    ['', '/a?b=1'],
    ['/api', '/api/a?b=1'],
    ['/secret', '/secret/a?b=1'],
  ])('mounted at /api with the target path "%s"', async ([base, expected]) => {
    const options = ({ url }) => ({ target: url + base, changeOrigin: true })
    const { send, echoed } = await start(options, { mount: '/api' })
    expect((await echoed('/api/a?b=1')).url).toBe(expected)
    expect((await send('/a')).text).toBe('next')
  })

  test('pathFilter and pathRewrite see the path below the mount', async () => {
    const options = { pathFilter: '/only', pathRewrite: { '^/only': '/x' } }
    const { send, echoed } = await start(options, { mount: '/api' })
    expect((await echoed('/api/only/a')).url).toBe('/x/a')
    expect((await send('/api/a')).text).toBe('next')
  })

  test('pathRewrite can restore the mount path', async () => {
    const { echoed } = await start({ pathRewrite: (_, req) => req.originalUrl }, { mount: '/api' })
    expect((await echoed('/api/a')).url).toBe('/api/a')
  })

  test('toProxy sends the absolute URL', async () => {
    const pathRewrite = (path) => `http://api.localhost${path}`
    const { echoed } = await start({ toProxy: true, prependPath: false, pathRewrite })
    expect((await echoed('/a?b=1')).url).toBe('http://api.localhost/a?b=1')
  })

  test('a router table picks the first match by host, path or both', async () => {
    const named = async (name) => (await useTarget(answering(200, {}, name))).url
    const router = {
      'staging.localhost:3000': await named('host'),
      'localhost:3000/api': await named('both'),
      '/rest': await named('path'),
    }
    const { send } = await start({ router }, { handler: answering(200, {}, 'default') })
    const reached = async (Host, path) => (await send(path, { headers: { Host } })).text
    expect(await reached('staging.localhost:3000', '/rest')).toBe('host')
    expect(await reached('localhost:3000', '/api/a')).toBe('both')
    expect(await reached('localhost:3000', '/rest/a')).toBe('path')
    expect(await reached('localhost:3001', '/api')).toBe('default')
    expect(await reached('localhost:3000', '/a/rest')).toBe('default')
  })

  test.for([
    ['a string', ({ url }) => url],
    ['a promise', async ({ url }) => url],
    ['a URL', ({ url }) => new URL(url)],
    ['an object', ({ port }) => ({ protocol: 'http:', host: '127.0.0.1', port })],
  ])('a router function gives %s, and no target is needed', async ([, route]) => {
    const { echoed, target } = await start((to) => ({
      target: undefined,
      changeOrigin: true,
      router: () => route(to),
    }))
    expect(await echoed('/a')).toMatchObject({ url: '/a', headers: { host: target.authority } })
  })

  test('the router sees the path before pathRewrite, and may decline', async () => {
    const paths = []
    const router = (req) => void paths.push(req.url)
    const { echoed } = await start({ router, pathRewrite: { '^/a': '/b' } })
    expect((await echoed('/a')).url).toBe('/b')
    expect(paths).toEqual(['/a'])
  })

  test.for(['router', 'pathRewrite'])('a failing %s goes to next(error)', async (key) => {
    const { send } = await start({ [key]: () => Promise.reject(new Error('no way')) })
    expect((await send()).text).toBe('next: no way')
  })

  test('a request with no route and no target goes to next(error)', async () => {
    const { send } = await start({ target: undefined, router: {} })
    expect((await send()).text).toMatch(/^next: .*target/)
  })

  test.for([
    ['a URL', ({ url }) => new URL(url)],
    ['host and port', ({ port }) => ({ host: '127.0.0.1', port })],
    ['hostname and port', ({ port }) => ({ protocol: 'http:', hostname: '127.0.0.1', port })],
    ['a ws: address', ({ authority }) => `ws://${authority}`],
    ['localhost, with the target on IPv4 only', ({ port }) => `http://localhost:${port}`],
  ])('target as %s', async ([, spell]) => {
    const { echoed } = await start((to) => ({ target: spell(to) }))
    expect((await echoed('/a')).url).toBe('/a')
  })
})

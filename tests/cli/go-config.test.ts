import { connect } from 'node:net'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { request } from '../support/client.ts'
import { freePort, startTarget } from '../support/target.ts'
import { START_TIMEOUT_MS, startUncors } from '../support/uncors.ts'

const configWith = ({ http, https, own, proxy }) => `
http-port: ${http}
https-port: ${https}
cert-file: ~/local.crt
key-file: ~/local.key
proxy: localhost:${proxy}
debug: true
cache-config:
  methods: [GET]
mappings:
  - http://short.localhost: https://api.remote.localhost
  - https://secure.localhost: http://api.remote.localhost
  - //same.localhost: //api.remote.localhost
  - from: //either.localhost:${own}
    to: https://api.remote.localhost
  - http://{team}.fixed.localhost: http://api.remote.localhost
  - http://{stage}.{app}.named.localhost: http://{app}.{stage}.remote.localhost
  - http://*.*.stars.localhost: http://*.x.*.remote.localhost
  - from: http://passing.localhost
    to: http://api.remote.localhost
    options-handling:
      disabled: true
    cache:
      - /kept/**
    statics:
      /near: ./site
      /far: ~/pictures
  - from: http://spa.localhost
    to: http://api.remote.localhost
    options-handling:
      headers:
        Access-Control-Allow-Origin: http://page.localhost
        Access-Control-Allow-Methods: GET, PUT
    statics:
      - path: /
        dir: ./site
        index: index.html
  - from: http://mocks.localhost
    to: http://api.remote.localhost
    mocks:
      - path: /books/{id}
        response:
          raw-content: "A book"
      - path: /slow
        response:
          code: 200
          delay: 0h 0m 0s 200ms 50000us 50000µs 1000ns
          raw: "Late"
      - path: /orders
        method: POST
        queries:
          shop: north
          page: 2
        headers:
          Content-Type: application/json
        response:
          code: 201
          headers:
            Content-Type: application/vnd.order+json
          file: ~/order.json
      - path: /blob
        response:
          code: 203
          file: ./blob.data
      - path: /people
        response:
          seed: 7
          fake:
            type: array
            count: 2
            item:
              type: object
              properties:
                given-name:
                  type: firstname
                motto:
                  type: sentence
                  options:
                    wordcount: 9
                numbers:
                  type: array
                  item:
                    type: phoneformatted
                  count: 4
`

describe('a config written for the Go UNCORS', () => {
  const ports = {}
  const running = []
  let authority: Awaited<ReturnType<typeof makeAuthority>>
  let plain: Awaited<ReturnType<typeof startTarget>>
  let uncors: Awaited<ReturnType<typeof startUncors>>

  const ask = (url, options = {}) => {
    const port = url.startsWith('https') ? ports.https : ports.http
    return request(url, { port, ca: authority.ca, ...options })
  }

  beforeAll(async () => {
    authority = await makeAuthority()
    const local = await authority.issue(['secure.localhost', 'same.localhost', 'either.localhost'])
    const secure = await startTarget(
      ({ headers, url }, response) =>
        response.end(JSON.stringify({ url: `https://${headers.host}${url}` })),
      { tls: await authority.issue(['api.remote.localhost']) },
    )
    // The upstream proxy answers for every http target, and tunnels to the one https target.
    plain = await startTarget()
    plain.server.on('connect', (_, socket) => {
      const tunnel = connect(secure.port, '127.0.0.1').on('error', () => socket.destroy())
      socket.on('error', () => tunnel.destroy()).write('HTTP/1.1 200 OK\r\n\r\n')
      socket.pipe(tunnel).pipe(socket)
    })
    running.push(secure, plain)
    for (const name of ['http', 'https', 'own']) ports[name] = await freePort()
    uncors = await startUncors({
      config: configWith({ ...ports, proxy: plain.port }),
      env: { NODE_EXTRA_CA_CERTS: 'ca.crt' },
      files: {
        'ca.crt': authority.ca,
        'blob.data': 'A blob',
        'site/index.html': 'The page',
        'site/app.js': 'The script',
        'home/local.crt': local.cert,
        'home/local.key': local.key,
        'home/order.json': '{"order":1}',
        'home/pictures/a.svg': '<svg/>',
      },
    })
    running.unshift(uncors)
  }, START_TIMEOUT_MS)

  afterAll(async () => {
    for (const { stop } of running) await stop()
  })

  it.each([
    ['http://short.localhost', 'https://api.remote.localhost'],
    ['https://secure.localhost', 'http://api.remote.localhost'],
    ['http://same.localhost', 'http://api.remote.localhost'],
    ['https://same.localhost', 'https://api.remote.localhost'],
    ['http://red.fixed.localhost', 'http://api.remote.localhost'],
    ['http://qa.shop.named.localhost', 'http://shop.qa.remote.localhost'],
    ['http://a.b.stars.localhost', 'http://a.x.b.remote.localhost'],
  ])('sends %s to %s through the proxy', async (from, to) => {
    expect((await ask(`${from}/a?b=c`)).json().url).toBe(`${to}/a?b=c`)
  })

  it.each(['http', 'https'])('serves %s on the port of a // mapping', async (scheme) => {
    const answer = await ask(`${scheme}://either.localhost:${ports.own}/a`, { port: ports.own })
    expect(answer.json().url).toBe('https://api.remote.localhost/a')
  })

  it('keeps a placeholder within one label', async () => {
    expect((await ask('http://a.b.fixed.localhost/')).status).toBe(421)
  })

  it('answers OPTIONS itself, with custom headers, or not at all', async () => {
    const options = (host) => ask(`http://${host}.localhost/a`, { method: 'OPTIONS' })
    const usual = await options('short')
    expect(usual).toMatchObject({ text: '', headers: { 'access-control-allow-origin': '*' } })
    expect(usual.headers['access-control-allow-methods']).toContain('PATCH')
    expect((await options('spa')).headers).toMatchObject({
      'access-control-allow-origin': 'http://page.localhost',
      'access-control-allow-methods': 'GET, PUT',
    })
    expect((await options('passing')).json().method).toBe('OPTIONS')
  })

  it('caches the listed paths only', async () => {
    const paths = ['/kept/a/b', '/fresh']
    for (const path of [...paths, ...paths]) await ask(`http://passing.localhost${path}`)
    const counts = paths.map((path) => plain.seen.filter(({ url }) => url.endsWith(path)).length)
    expect(counts).toEqual([1, 2])
  })

  it.each([
    ['passing.localhost/near/app.js', 200, 'The script'],
    ['passing.localhost/far/a.svg', 200, '<svg/>'],
    ['spa.localhost/app.js', 200, 'The script'],
    ['spa.localhost/deep/link', 200, 'The page'],
    ['mocks.localhost/books/12', 200, 'A book'],
    ['mocks.localhost/blob', 203, 'A blob'],
  ])('answers %s locally', async (url, status, text) => {
    const answer = await ask(`http://${url}`, { headers: { Accept: 'text/html' } })
    expect(answer).toMatchObject({ status, text })
  })

  it('gives a mock only the requests that pass all its matchers', async () => {
    const order = { method: 'POST', headers: { 'Content-Type': 'application/json' } }
    const url = 'http://mocks.localhost/orders?shop=north&page=2'
    expect(await ask(url, order)).toMatchObject({
      status: 201,
      text: '{"order":1}',
      headers: { 'content-type': 'application/vnd.order+json' },
    })
    const misses = [
      await ask(url, { ...order, method: 'PUT' }),
      await ask(url, { method: 'POST' }),
      await ask(url.replace('north', 'south'), order),
    ]
    for (const miss of misses) expect(miss.json().url).toContain('api.remote.localhost/orders')
  })

  it('adds up the parts of a delay', async () => {
    const start = performance.now()
    expect((await ask('http://mocks.localhost/slow')).text).toBe('Late')
    expect(performance.now() - start).toBeGreaterThan(280)
  })

  it('makes the same fake data each time from a seed', async () => {
    const people = (await ask('http://mocks.localhost/people')).json()
    const person = {
      'given-name': expect.stringMatching(/^[A-Z]/),
      motto: expect.stringMatching(/^(\S+ ){8}\S+\.$/),
      numbers: Array(4).fill(expect.stringMatching(/\d{4}$/)),
    }
    expect(people).toEqual([person, person])
    expect((await ask('http://mocks.localhost/people')).json()).toEqual(people)
  })

  it('logs headers with debug', async () => {
    await ask('http://short.localhost/', { headers: { 'X-Probe': 'shown' } })
    await expect.poll(uncors.output, { timeout: 10_000 }).toMatch(/x-probe: shown/i)
  })
})

import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { buffer, text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { gunzipSync, gzipSync } from 'node:zlib'
import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'

const MIB = 1024 * 1024
const BINARY = { 'Content-Type': 'application/octet-stream' }

const { area, it } = defineArea({
  async setup({ target, map }) {
    let count = 0
    // Each answer differs from the last. X-Reply gives its status and headers.
    const api = await target(
      async (request, response) => {
        if (request.url.startsWith('/kept/held')) return
        const { status = 200, ...headers } = JSON.parse(request.headers['x-reply'] ?? '{}')
        const body = `${++count} ${(await buffer(request)).length}`
        response.writeHead(status, { ...BINARY, ...headers })
        response.end(headers['Content-Encoding'] ? gzipSync(body) : body)
      },
      { webSocket: { onConnection: (socket) => socket.send('hello') } },
    )
    return {
      settings: { 'cache-config': { methods: ['GET', 'post'], 'max-size': '4MiB' } },
      mappings: ['cache.test', 'other.cache.test'].map((host) =>
        map(host, api, { cache: ['/kept/**'] }),
      ),
      api,
    }
  },
})
export default area

const reply = (answer, headers = {}) => ({
  headers: { 'X-Reply': JSON.stringify(answer), ...headers },
})

const isHit = ({ headers }) => headers['x-uncors-cache'] === 'hit'

/** Sends the requests in turn, and says which were hits. */
const hits = async (ask, path, ...requests) => {
  const marks = []
  for (const each of requests) marks.push(isHit(await ask(`cache.test${path}`, each)))
  return marks
}

/** Opens a request that the target holds, and gives both ends once the first chunk has crossed. */
const hold = async ({ api, open }, name, headers = BINARY) => {
  const address = `cache.test/kept/held/${name}`
  const arrived = once(api.server, 'request')
  const opening = open(address)
  const [, response] = await arrived
  response.writeHead(200, headers).write('first ')
  const answer = await opening
  await once(answer, 'readable')
  const asked = () => api.seen.filter(({ url }) => address.endsWith(url)).length
  return { address, response, answer, asked }
}

it('repeats an answer whatever Cache-Control says, less its cookies', async ({ ask }) => {
  const options = reply({ status: 201, 'Cache-Control': 'no-store', 'Set-Cookie': 'a=1', X: 'y' })
  const first = await ask('cache.test/kept/plain', options)
  const second = await ask('cache.test/kept/plain', { headers: { Origin: 'http://a.test' } })
  expect([isHit(first), first.headers['set-cookie']]).toEqual([false, ['a=1']])
  expect([isHit(second), second.headers['set-cookie']]).toEqual([true, undefined])
  expect(second).toMatchObject({ status: 201, text: first.text })
  expect(second.headers).toMatchObject({ x: 'y', 'access-control-allow-origin': 'http://a.test' })
})

it('keeps only listed paths and methods', async ({ ask }) => {
  expect(await hits(ask, '/other', {}, {})).toEqual([false, false])
  expect(await hits(ask, '/kept/put', { method: 'PUT' }, { method: 'PUT' })).toEqual([false, false])
})

it('keeps no failure, part, event stream or Vary: *', async ({ ask }) => {
  const events = { 'Content-Type': 'text/event-stream' }
  for (const answer of [{ status: 500 }, { status: 302 }, { status: 206 }, events, { Vary: '*' }]) {
    expect(await hits(ask, '/kept/never', reply(answer), reply(answer))).toEqual([false, false])
  }
})

it('sorts the query by name, and tells mappings apart', async ({ ask }) => {
  await ask('cache.test/kept/query?a=1&b=2&a=3')
  expect(isHit(await ask('cache.test/kept/query?b=2&a=1&a=3'))).toBe(true)
  expect(isHit(await ask('cache.test/kept/query?a=3&b=2&a=1'))).toBe(false)
  expect(isHit(await ask('other.cache.test/kept/query?a=1&b=2&a=3'))).toBe(false)
})

it('tells apart credentials, and what Vary names', async ({ ask }) => {
  for (const name of ['Authorization', 'Cookie', 'X-Language']) {
    const [a, b] = ['v=a', 'v=b'].map((value) => reply({ Vary: 'X-Language' }, { [name]: value }))
    const marks = await hits(ask, `/kept/${name}`, a, b, a, b, {})
    expect(marks).toEqual([false, false, true, true, false])
  }
})

it('gives two POST bodies two answers, and passes on one over 1 MiB', async ({ ask }) => {
  const [a, b, long] = ['a', 'b', 'x'.repeat(MIB + 1)].map((body) => ({ method: 'POST', body }))
  expect(await hits(ask, '/kept/post', a, b, a, b, long)).toEqual([false, false, true, true, false])
  const again = await ask('cache.test/kept/post', long)
  expect([isHit(again), again.text.split(' ')[1]]).toEqual([false, `${MIB + 1}`])
})

it('gives a coded answer only to a client that accepts the coding', async ({ ask }) => {
  const gzip = reply({ 'Content-Encoding': 'gzip' }, { 'Accept-Encoding': 'gzip' })
  const first = await ask('cache.test/kept/coded', gzip)
  const second = await ask('cache.test/kept/coded', gzip)
  expect([isHit(second), gunzipSync(second.body)]).toEqual([true, gunzipSync(first.body)])
  const plain = await ask('cache.test/kept/coded')
  expect([isHit(plain), plain.headers['content-encoding']]).toEqual([false, undefined])
})

it('fills on a conditional request, and then answers it with 304', async ({ ask, api }) => {
  const asking = (tag) =>
    ask('cache.test/kept/tag', reply({ ETag: '"1"' }, { 'If-None-Match': tag }))
  expect((await asking('"1"')).status).toBe(200)
  expect(api.seen.at(-1).headers).not.toHaveProperty('if-none-match')
  expect(await asking('"0", W/"1"')).toMatchObject({ status: 304, text: '' })
  expect(await asking('"0"')).toMatchObject({ status: 200, headers: { 'x-uncors-cache': 'hit' } })
})

it('answers HEAD from a GET, and leaves Range and WebSockets to the target', async (context) => {
  const [head, range] = [{ method: 'HEAD' }, { headers: { Range: 'bytes=0-0' } }]
  const marks = await hits(context.ask, '/kept/head', head, {}, head, range, {})
  expect(marks).toEqual([false, false, true, false, true])
  const { socket, next } = await context.connect('cache.test/kept/head')
  expect(await next()).toBe('hello')
  socket.close()
})

it('delivers an event while the stream stays open', async (context) => {
  const { response, answer } = await hold(context, 'sse', { 'Content-Type': 'text/event-stream' })
  expect(String(answer.read())).toBe('first ')
  response.end()
})

it('shares one request among clients that ask before it is answered', async ({ api, ask }) => {
  const arrived = once(api.server, 'request')
  const answers = Promise.all([1, 2, 3, 4].map(() => ask('cache.test/kept/held/early')))
  const [, response] = await arrived
  await sleep(100)
  response.end('once')
  expect((await answers).map(({ text }) => text)).toEqual(['once', 'once', 'once', 'once'])
  expect((await answers).filter(isHit)).toHaveLength(3)
})

it('goes on for the others when the first client leaves', async (context) => {
  const { address, response, answer, asked } = await hold(context, 'left')
  const second = await context.open(address)
  await once(second, 'readable')
  answer.destroy()
  await sleep(100)
  response.end('last')
  expect(await text(second)).toBe('first last')
  expect([(await context.ask(address)).text, asked()]).toEqual(['first last', 1])
})

it('does not wait for a first client that reads nothing', async (context) => {
  const { address, response, answer, asked } = await hold(context, 'stalled')
  response.end(Buffer.alloc(3 * MIB))
  expect([(await context.ask(address)).body.length, asked()]).toEqual([3 * MIB + 6, 1])
  answer.destroy()
})

it('lets go of the target when every client has left', async (context) => {
  const { response, answer } = await hold(context, 'deserted')
  const ticker = setInterval(() => response.write('more'), 20)
  answer.destroy()
  await once(response, 'close').finally(() => clearInterval(ticker))
  expect(response.writableEnded).toBe(false)
})

it('streams an answer over max-size to all who wait, and does not keep it', async (context) => {
  const { address, response, answer } = await hold(context, 'large')
  const second = await context.open(address)
  const rest = randomBytes(6 * MIB)
  response.end(rest)
  const bodies = await Promise.all([buffer(answer), buffer(second)])
  expect(bodies.map((body) => body.subarray(6).equals(rest))).toEqual([true, true])
  const again = await hold(context, 'large')
  again.response.end()
  expect(again.asked()).toBe(2)
})

it('does not keep a body that broke off', async (context) => {
  const { response, answer } = await hold(context, 'broken', { ...BINARY, 'Content-Length': 99 })
  response.destroy()
  await expect(buffer(answer)).rejects.toThrow()
  const again = await hold(context, 'broken')
  again.response.end('last')
  expect(await text(again.answer)).toBe('first last')
})

import { once } from 'node:events'
import { json, text } from 'node:stream/consumers'
import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

/** Node's HTTP reads and writes header values as one character per byte. */
const UTF8_BYTES = Buffer.from('naïve ☃').toString('latin1')
const LARGE = 'x'.repeat(32 * 1024)

const { area, it } = defineArea({
  async setup({ secureTarget, map }) {
    const api = await secureTarget(
      routes({
        '/hints': (_, response) => {
          response.writeEarlyHints({ link: '</a.css>; rel=preload' })
          response.end('final')
        },
        '/denied': (_, response) => response.writeHead(401).end('log in first'),
        '/utf8': (request, response) =>
          response.writeHead(200, { 'X-Name': request.headers['x-name'] }).end(Buffer.from('.')),
        '/large': (request, response) =>
          response.writeHead(200, { 'X-Large': LARGE }).end(request.headers.cookie),
        '/hop': (_, response) => response.writeHead(200, { Connection: 'x-b', 'X-B': 1 }).end(),
        '/bare': (_, response) => response.writeHead(418, 'Short And Stout').end('tea'),
      }),
    )
    return { api, mappings: [map('protocol.test', api)] }
  },
})
export default area

it('answers Expect with 100, then the real answer', async ({ begin }) => {
  const headers = { Expect: '100-continue', 'Content-Length': 4 }
  const request = begin('protocol.test/', { method: 'POST', headers })
  await once(request, 'continue')
  const [answer] = await once(request.end('body'), 'response')
  expect(await json(answer)).toMatchObject({ body: 'body' })
})

it('gives the answer that follows a 103', async ({ ask }) => {
  expect(await ask('protocol.test/hints')).toMatchObject({ status: 200, text: 'final' })
})

it('gives a 401 that comes before a large upload ends', { needs: ['early-answer'] }, async ({
  begin,
}) => {
  const body = Buffer.alloc(8_000_000)
  const headers = { 'Content-Length': body.length, Connection: 'keep-alive' }
  const request = begin('protocol.test/denied', { method: 'POST', headers })
  const [answer] = await once(request.end(body), 'response')
  // The rest of the upload may be cut off once the answer is out.
  request.on('error', () => {})
  expect([answer.statusCode, await text(answer)]).toEqual([401, 'log in first'])
  request.destroy()
})

it('drops the request headers that Connection names', { needs: ['raw-headers'] }, async ({
  ask,
}) => {
  const answer = await ask('protocol.test/', { headers: { Connection: 'x-a', 'X-A': '1' } })
  expect(answer.json().headers).not.toHaveProperty('x-a')
  expect(answer.json().headers.connection ?? '').not.toContain('x-a')
})

it('drops the response headers that Connection names', async ({ ask }) => {
  const answer = await ask('protocol.test/hop')
  expect(answer.status).toBe(200)
  expect(answer.headers).not.toHaveProperty('x-b')
})

it('keeps raw UTF-8 in a header, both ways', async ({ ask, api }) => {
  const answer = await ask('protocol.test/utf8', { headers: { 'X-Name': UTF8_BYTES } })
  expect(api.seen.at(-1).headers['x-name']).toBe(UTF8_BYTES)
  expect(answer.headers['x-name']).toBe(UTF8_BYTES)
})

it('passes 32 KB headers, both ways', async ({ ask }) => {
  const answer = await ask('protocol.test/large', { headers: { Cookie: `a=${LARGE}` } })
  expect(answer.text).toBe(`a=${LARGE}`)
  expect(answer.headers['x-large']).toBe(LARGE)
})

for (const [path, needs] of [
  ['//a//b', []],
  ['/q/%2F?x=a%2Bb', []],
  ['/50%', []],
  ['/q?b=2&a=1&a=&c', []],
  ['/a/../b/%2e%2e/c', ['raw-target']],
  ['/{a}?q="b"', ['raw-target']],
]) {
  it(`leaves the request target ${path} unchanged`, { needs }, async ({ ask }) => {
    expect((await ask(`protocol.test${path}`)).json().url).toBe(path)
  })
}

for (const method of ['POST', 'PATCH', 'PROPFIND', 'HEAD']) {
  it(`keeps the method ${method}`, async ({ ask, api }) => {
    await ask(`protocol.test/${method}`, { method })
    expect(api.seen.at(-1)).toMatchObject({ method, url: `/${method}` })
  })
}

it("sends the target's Host and the client's own headers", async ({ ask, api }) => {
  const headers = { authorization: 'Bearer a', 'user-agent': 'test', 'x-empty': '' }
  const answer = await ask('protocol.test/', { headers })
  expect(answer.json().headers).toMatchObject({ ...headers, host: api.authority })
})

it('invents no request header', async ({ ask, can }) => {
  const added = can('raw-headers') ? ['connection'] : ['connection', 'cf-worker']
  const names = Object.keys((await ask('protocol.test/')).json().headers)
  expect(names.filter((name) => !added.includes(name))).toEqual(['host'])
})

it('keeps the spelling, order and repeats of headers', { needs: ['raw-headers'] }, async ({
  ask,
}) => {
  const answer = await ask('protocol.test/', { headers: { 'x-Z': ['1', '2'], 'X-a': '3' } })
  expect(answer.json().rawHeaders.join(' ')).toContain('x-Z 1 x-Z 2 X-a 3')
})

it('keeps the status and its text, and invents no type', async ({ ask }) => {
  const answer = await ask('protocol.test/bare')
  expect(answer).toMatchObject({ status: 418, statusText: 'Short And Stout', text: 'tea' })
  expect(answer.headers).not.toHaveProperty('content-type')
})

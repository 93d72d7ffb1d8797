import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const { area, it } = defineArea({
  async setup({ target, map }) {
    const api = await target(
      routes({
        '/page': (_, response) => {
          const cookies = ['a=1; Path=/old', 'b=2; Path=/old']
          response.writeHead(200, { 'X-Frame-Options': 'DENY', 'Set-Cookie': cookies }).end()
        },
        '/chunks': (_, response) => response.write('one ', () => response.end('two')),
        '/events': (_, response) => {
          response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\n')
        },
      }),
    )
    const mappings = [
      map('rules.test', api, {
        'request-headers': {
          'X-Key': `key \${env:RULES_KEY}`,
          'X-Debug': null,
          'X-Version': [
            { from: 'v(\\d)', to: '$1.0' },
            { from: '^', to: 'api ' },
          ],
          Origin: 'https://example.com',
        },
        'response-headers': {
          'X-Frame-Options': null,
          'X-Stage': 'dev',
          'Set-Cookie': { from: '/OLD', to: '/new', flags: 'i' },
        },
        mocks: [{ path: '/mock', response: { code: 200, raw: 'mocked' } }],
      }),
      map('host.rules.test', api, { 'request-headers': { Host: 'example.com' } }),
      map('cors.rules.test', api, {
        'request-headers': { Host: null },
        'response-headers': {
          'Access-Control-Allow-Credentials': null,
          'Access-Control-Allow-Origin': { from: '.+', to: '*' },
          'Transfer-Encoding': null,
        },
      }),
    ]
    return { api, mappings, env: { RULES_KEY: 'b6f1c0ffee' } }
  },
})
export default area

it('sets, removes and changes request headers', async ({ ask }) => {
  const sent = { 'X-Key': 'mine', 'X-Debug': '1', 'X-Version': 'v1 v2', Origin: 'http://a.test' }
  const { headers } = (await ask('rules.test/', { headers: sent })).json()
  expect(headers).toMatchObject({
    'x-key': 'key b6f1c0ffee',
    'x-version': 'api 1.0 2.0',
    origin: 'https://example.com',
  })
  expect(headers).not.toHaveProperty('x-debug')
})

it('makes up no header to replace in', async ({ ask }) => {
  expect((await ask('rules.test/')).json().headers).not.toHaveProperty('x-version')
})

it("keeps a rule's header though Connection names it", async ({ ask }) => {
  const answer = await ask('rules.test/', { headers: { Connection: 'x-key' } })
  expect(answer.json().headers['x-key']).toBe('key b6f1c0ffee')
})

it('sets Host', { needs: ['raw-headers'] }, async ({ ask }) => {
  expect((await ask('host.rules.test/')).json().headers.host).toBe('example.com')
})

it("sends the target's Host when a rule removes it", async ({ ask, api }) => {
  expect((await ask('cors.rules.test/')).json().headers.host).toBe(api.authority)
})

it("changes an answer's headers line by line, and exposes new ones", async ({ ask }) => {
  const { headers } = await ask('rules.test/page')
  expect(headers['set-cookie']).toEqual(['a=1; Path=/new', 'b=2; Path=/new'])
  expect(headers).not.toHaveProperty('x-frame-options')
  expect(headers['access-control-expose-headers']).toContain('x-stage')
})

it('changes local answers too', async ({ ask }) => {
  expect(await ask('rules.test/mock')).toMatchObject({
    text: 'mocked',
    headers: { 'x-stage': 'dev' },
  })
})

for (const method of ['GET', 'OPTIONS']) {
  it(`has the last word on the CORS headers of ${method}`, async ({ ask }) => {
    const options = { method, headers: { Origin: 'http://a.test' } }
    const { headers } = await ask('cors.rules.test/', options)
    expect(headers['access-control-allow-origin']).toBe('*')
    expect(headers).not.toHaveProperty('access-control-allow-credentials')
  })
}

it('sends a length in place of chunks', async ({ ask }) => {
  const { headers, text } = await ask('cors.rules.test/chunks')
  expect([text, headers['content-length']]).toEqual(['one two', '7'])
  expect(headers).not.toHaveProperty('transfer-encoding')
})

it('does not hold back an event stream for its length', async ({ open }) => {
  const answer = await open('cors.rules.test/events')
  const { value } = await answer[Symbol.asyncIterator]().next()
  answer.destroy()
  expect(String(value)).toBe('data: 1\n\n')
})

it('refuses an untrusted page only if the rules add something', async ({ ask }) => {
  const options = { headers: { Origin: 'https://example.com' } }
  const refused = await ask('rules.test/', options)
  expect(refused.status).toBe(403)
  expect(refused.headers).not.toHaveProperty('x-stage')
  expect((await ask('cors.rules.test/', options)).status).toBe(200)
})

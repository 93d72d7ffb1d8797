import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const PAGE = 'http://localhost:5173'
const PREFLIGHT = {
  Origin: PAGE,
  'Access-Control-Request-Method': 'PUT',
  'Access-Control-Request-Headers': 'content-type,x-custom',
}

const { area, it } = defineArea({
  async setup({ target, map }) {
    const answering = (headers) => (_, response) => response.writeHead(200, headers).end()
    const api = await target(
      routes({
        '/own-cors': answering({
          'Access-Control-Allow-Origin': '*',
          'Access-Control-Allow-Credentials': 'false',
          'Access-Control-Expose-Headers': 'x-nothing',
          'Content-Disposition': 'attachment',
          Vary: 'Accept-Language',
        }),
        '/strict': answering({
          'Strict-Transport-Security': 'max-age=31536000',
          'Alt-Svc': 'h3=":443"',
          'Content-Security-Policy': "default-src 'self'; upgrade-insecure-requests; img-src *",
        }),
        '/failing': (_, response) => response.writeHead(500).end('broken'),
      }),
    )
    const mappings = [
      map('cors.test', api),
      map('own-options.cors.test', api, { 'options-handling': { disabled: true } }),
    ]
    return { api, mappings }
  },
})
export default area

const itemsOf = (value) => value.toLowerCase().split(/\s*[,;]\s*/)

it("replaces the target's CORS headers, and exposes its headers by name", async ({ ask }) => {
  const { headers } = await ask('cors.test/own-cors', { headers: { Origin: PAGE, Cookie: 'a=1' } })
  expect(headers['access-control-allow-origin']).toBe(PAGE)
  expect(headers['access-control-allow-credentials']).toBe('true')
  expect(itemsOf(headers['access-control-expose-headers'])).toContain('content-disposition')
  expect(itemsOf(headers['access-control-expose-headers'])).not.toContain('x-nothing')
  expect(itemsOf(headers.vary).sort()).toEqual(['accept-language', 'origin'])
})

it('allows * when there is no Origin, and still varies on it', async ({ ask }) => {
  const { headers } = await ask('cors.test/')
  expect(headers).toMatchObject({ 'access-control-allow-origin': '*', vary: 'Origin' })
})

it("adds CORS headers to the target's errors, and does not call them its own", async ({ ask }) => {
  const answer = await ask('cors.test/failing', { headers: { Origin: PAGE } })
  expect(answer).toMatchObject({ status: 500, text: 'broken' })
  expect(answer.headers['access-control-allow-origin']).toBe(PAGE)
  expect(answer.headers).not.toHaveProperty('x-uncors-error')
})

it('answers a preflight itself, with what was asked for', async ({ ask, api }) => {
  const answer = await ask('cors.test/preflight', { method: 'OPTIONS', headers: PREFLIGHT })
  expect(answer.status).toBe(200)
  expect(answer.headers).toMatchObject({
    'access-control-allow-origin': PAGE,
    'access-control-allow-credentials': 'true',
    'access-control-allow-methods': 'PUT',
    'access-control-allow-headers': 'content-type,x-custom',
    'access-control-max-age': '86400',
  })
  expect(api.seen.map(({ url }) => url)).not.toContain('/preflight')
})

it('answers an OPTIONS that is no preflight', async ({ ask, api }) => {
  expect((await ask('cors.test/options', { method: 'OPTIONS' })).status).toBe(200)
  expect(api.seen.map(({ url }) => url)).not.toContain('/options')
})

it('passes OPTIONS on when handling is disabled', async ({ ask }) => {
  const answer = await ask('own-options.cors.test/', { method: 'OPTIONS', headers: PREFLIGHT })
  expect(answer.json().method).toBe('OPTIONS')
  expect(answer.headers['access-control-allow-origin']).toBe(PAGE)
})

it('allows a private-network preflight for trusted origins only', async ({ ask }) => {
  const allowed = async (Origin) => {
    const headers = { ...PREFLIGHT, Origin, 'Access-Control-Request-Private-Network': 'true' }
    const answer = await ask('cors.test/', { method: 'OPTIONS', headers })
    return answer.headers['access-control-allow-private-network']
  }
  expect(await allowed(PAGE)).toBe('true')
  expect(await allowed('https://example.com')).toBeUndefined()
})

it('drops the headers that would move a browser off the local URL', async ({ ask }) => {
  const { headers } = await ask('cors.test/strict')
  expect(headers).not.toHaveProperty('strict-transport-security')
  expect(headers).not.toHaveProperty('alt-svc')
  expect(itemsOf(headers['content-security-policy'])).toEqual(["default-src 'self'", 'img-src *'])
})

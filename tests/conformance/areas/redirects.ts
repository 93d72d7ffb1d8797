import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const redirect = (request, response) => {
  const Location = new URL(request.url, 'http://target').searchParams.get('to')
  response.writeHead(302, { Location, 'Set-Cookie': 'a=1' }).end()
}

const { area, it } = defineArea({
  async setup({ secureTarget, target, map }) {
    const api = await secureTarget(routes({ '/go': redirect }))
    const based = await target(routes({ '/v1/go': redirect }))
    const mappings = [
      map('redirects.test', api),
      map('based.redirects.test', { url: `${based.url}/v1` }),
      // These two are only redirected to, and never dialled.
      map('default-port.redirects.test', { url: 'https://127.0.0.1' }),
      map('{name}.tenants.test', { url: 'https://{name}.tenants.localhost' }),
    ]
    return { api, based, mappings }
  },
})
export default area

const locationFor = async (ask, to, host = 'redirects.test') =>
  (await ask(`${host}/go?to=${encodeURIComponent(to)}`)).headers.location

it('hands a redirect and its cookie to the client, and does not follow it', async (context) => {
  const answer = await context.ask('redirects.test/go?to=/next')
  expect(answer).toMatchObject({ status: 302, headers: { location: '/next' } })
  expect(answer.headers['set-cookie']).toEqual(['a=1'])
  expect(context.api.seen.map(({ url }) => url)).not.toContain('/next')
})

it('maps a Location on the target, with its query and fragment', async ({ ask, api, url }) => {
  expect(await locationFor(ask, `${api.url}/x?a=%2B#b`)).toBe(url('redirects.test/x?a=%2B#b'))
})

it("maps a Location on another mapping's target, default port or not", async ({ ask, url }) => {
  const local = url('default-port.redirects.test/x')
  expect(await locationFor(ask, 'https://127.0.0.1:443/x')).toBe(local)
  expect(await locationFor(ask, 'https://127.0.0.1/x')).toBe(local)
})

it('fills placeholders from a Location', async ({ ask, url }) => {
  expect(await locationFor(ask, 'https://acme.tenants.localhost/x')).toBe(
    url('acme.tenants.test/x'),
  )
})

for (const location of ['https://example.com/x', 'http://[broken/x', 'app://done', '../x']) {
  it(`leaves the Location ${location} alone`, async ({ ask }) => {
    expect(await locationFor(ask, location)).toBe(location)
  })
}

it('takes the base path out of a Location', async ({ ask, based, url }) => {
  const host = 'based.redirects.test'
  expect(await locationFor(ask, '/v1/b', host)).toBe('/b')
  expect(await locationFor(ask, `${based.url}/v1/b`, host)).toBe(url(`${host}/b`))
})

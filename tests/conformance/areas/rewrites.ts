import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const redirect = (request, response) =>
  response.writeHead(302, { Location: `http://${request.headers.host}/side/next` }).end()

const { area, it } = defineArea({
  async setup({ target, map }) {
    const api = await target()
    const side = await target(routes({ '/side/go': redirect }))
    const rewrites = [
      { from: '/api', to: '/v2' },
      { from: '/api/late', to: '/never' },
      { from: '/v2', to: '/v3' },
      { from: '/u/{id:[0-9]+}', to: '/users/{id}' },
      { from: '/img/**/*.png', to: '/blank.png' },
      { from: '/side', host: side.authority },
    ]
    const mocks = [{ path: '/v2/mocked', response: { code: 200, raw: 'mocked' } }]
    const mappings = [
      map('rewrites.test', api, { rewrites, mocks }),
      { from: 'http://alone.rewrites.test:0', rewrites: [{ from: '/side', host: side.url }] },
    ]
    return { api, side, mappings }
  },
})
export default area

const arrivesAs = async (ask, path) => (await ask(`rewrites.test${path}`)).json().url

it('replaces whole segments, and keeps the rest and the query as sent', async ({ ask }) => {
  expect(await arrivesAs(ask, '/api/a%2Fb//%41?x=a%2Bb')).toBe('/v2/a%2Fb//%41?x=a%2Bb')
  expect(await arrivesAs(ask, '/apis')).toBe('/apis')
})

it('applies the first rule that matches, and no other', async ({ ask }) => {
  expect(await arrivesAs(ask, '/api/late')).toBe('/v2/late')
})

it('fills in captures', async ({ ask }) => {
  expect(await arrivesAs(ask, '/u/7/posts')).toBe('/users/7/posts')
  expect(await arrivesAs(ask, '/u/me')).toBe('/u/me')
})

it('replaces the whole path for a glob', async ({ ask }) => {
  expect(await arrivesAs(ask, '/img/a/b.png?w=1')).toBe('/blank.png?w=1')
})

it('tries mocks again on the new path', async ({ ask }) => {
  expect((await ask('rewrites.test/api/mocked')).text).toBe('mocked')
})

for (const host of ['rewrites.test', 'alone.rewrites.test']) {
  it(`sends a request for ${host} to another host`, async ({ ask, side, url }) => {
    const options = { method: 'POST', body: 'a', headers: { Origin: url(host) } }
    expect((await ask(`${host}/side/a`, options)).json()).toMatchObject({
      url: '/side/a',
      body: 'a',
      headers: { host: side.authority, origin: side.url },
    })
    expect((await ask(`${host}/side/go`)).headers.location).toBe(url(`${host}/side/next`))
  })
}

it('leaves the target of other requests as it was', async ({ ask, api }) => {
  await ask('rewrites.test/side')
  expect((await ask('rewrites.test/other')).json().headers.host).toBe(api.authority)
  expect((await ask('alone.rewrites.test/other')).status).toBe(404)
})

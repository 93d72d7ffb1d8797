import { expect } from 'vitest'
import { routes } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const { area, it } = defineArea({
  async setup({ secureTarget, map }) {
    const api = await secureTarget(
      routes({
        '/set': (request, response) =>
          response.writeHead(200, { 'Set-Cookie': JSON.parse(request.headers['x-set']) }).end(),
      }),
    )
    return { mappings: [map('cookies.test', api)] }
  },
})
export default area

/** The Set-Cookie lines that the client gets when the target sends these. */
const received = async (ask, lines, headers = {}) => {
  const answer = await ask('cookies.test/set', {
    headers: { 'X-Set': JSON.stringify(lines), ...headers },
  })
  return answer.headers['set-cookie']
}

it('keeps two Set-Cookie lines apart, commas and all', async ({ ask }) => {
  const lines = ['a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT; HttpOnly', 'b=2; Path=/']
  expect(await received(ask, lines)).toEqual(lines)
})

it('adjusts a production cookie so that a browser keeps it over http', async ({ ask }) => {
  const [line] = await received(ask, ['a=1; Domain=127.0.0.1; Secure; SameSite=None; HttpOnly'])
  expect(line).toMatch(/^a=1;.*HttpOnly/)
  expect(line).not.toMatch(/Secure|SameSite=None|127\.0\.0\.1/i)
})

for (const name of ['__Host-b', '__Secure-b']) {
  it(`renames ${name} over http, and gives it back under that name`, async ({ ask }) => {
    const [line] = await received(ask, [`${name}=1; Secure; Path=/`])
    expect(line).not.toMatch(/^__(Host|Secure)-|;\s*Secure/i)
    const headers = { Cookie: `a=0; ${line.split(';')[0]}` }
    expect((await ask('cookies.test/', { headers })).json().headers.cookie).toBe(`a=0; ${name}=1`)
  })
}

it('says once that a cross-site page needs https for its cookies', async (context) => {
  const headers = { Origin: 'http://other.localhost:5173', 'Sec-Fetch-Site': 'cross-site' }
  const advice = /^.*cookies\.test.*https mapping.*$/gm
  await received(context.ask, ['a=1; Secure; SameSite=None'], headers)
  await received(context.ask, ['a=2; Secure; SameSite=None'], headers)
  await context.ask('cookies.test/after-advice')
  await context.waitFor(/after-advice/)
  await context.waitFor(advice)
  expect(context.output().match(advice)).toHaveLength(1)
})

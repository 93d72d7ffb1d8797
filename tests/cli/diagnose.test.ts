import { expect, test } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { useTarget } from '../support/relay.ts'
import { runUncors } from '../support/uncors.ts'
import { fileWith } from './in-process.ts'

const ORIGIN = 'http://app.localhost:3000'
const OPEN = { 'Access-Control-Allow-Origin': '*' }

const serve = (headers, options?) =>
  useTarget((_, response) => response.writeHead(200, headers).end(), options)
const diagnose = (url, ...flags) =>
  runUncors({ args: ['diagnose', url, '--origin', ORIGIN, ...flags] })

test('exits 1 with the header to send, and never sends an unsafe method', async () => {
  const { url, seen } = await serve(OPEN)
  const { code, stdout } = await diagnose(
    url,
    '--method',
    'DELETE',
    '--header',
    'X-B: 1',
    '-H',
    'X-A',
  )
  expect(code).toBe(1)
  expect(stdout).toMatch(/send +Access-Control-Allow-Methods: DELETE\n/)
  expect(stdout).toMatch(/send +Access-Control-Allow-Headers: x-a, x-b\n/)
  expect(stdout).toContain('The DELETE was not sent')
  expect(seen.map(({ method }) => method)).toEqual(['OPTIONS'])
})

test('exits 0 on a cookie warning, and does not wait for the body', async () => {
  const { url } = await useTarget((_, response) =>
    response.writeHead(200, { ...OPEN, 'Set-Cookie': 'a=1' }).write('endless'),
  )
  const { code, stdout } = await diagnose(url, '--json')
  expect(code).toBe(0)
  expect(JSON.parse(stdout)).toMatchObject({
    verdict: 'allowed',
    problems: [{ level: 'warning', step: 0 }],
  })
})

test('cannot judge a form POST whose server ignores OPTIONS', async () => {
  const { url, seen } = await serve({})
  const { code, stdout } = await diagnose(url, '-X', 'post')
  expect([code, seen.map(({ method }) => method)]).toEqual([2, ['OPTIONS']])
  expect(stdout).toContain('only a hint')
})

test.each([[[]], [['--json']]])(
  "a server's control characters are escaped with %j",
  async (flags) => {
    const { url } = await serve({ 'Access-Control-Allow-Origin': 'a\x9b2J' })
    const { stdout } = await diagnose(url, ...flags)
    expect(stdout).toContain('a\\u009b2J')
    expect(stdout).not.toContain('\x9b')
  },
)

test('verifies certificates, unless told otherwise', async () => {
  const { ca, issue } = await makeAuthority()
  const { url } = await serve(OPEN, { tls: await issue() })
  const runs = await Promise.all(
    [[], ['--ca', fileWith('ca.pem', ca)], ['--insecure']].map((flags) => diagnose(url, ...flags)),
  )
  expect(runs.map(({ code }) => code)).toEqual([2, 0, 0])
  expect(runs[0].stdout).toContain('Name its CA in --ca, or pass --insecure')
})

test('goes through --proxy', async () => {
  const [target, proxy] = [await serve({}), await serve(OPEN)]
  expect((await diagnose(`${target.url}/a`, '--proxy', proxy.url)).code).toBe(0)
  expect(proxy.seen.map(({ url }) => url)).toEqual([`${target.url}/a`])
})

test.each([
  [['--timeout', '50ms'], 'Raise --timeout'],
  [['--timeout', 'soon'], 'is not a duration'],
  [['--credential'], 'unknown option'],
])('exits 2 with %j', async (flags, message) => {
  const { url } = await useTarget(() => {})
  const { code, output } = await diagnose(url, ...flags)
  expect(code).toBe(2)
  expect(output).toContain(message)
})

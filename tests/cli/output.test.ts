import { lookup } from 'node:dns/promises'
import { buffer } from 'node:stream/consumers'
import { expect, it } from 'vitest'
import { open, request } from '../support/client.ts'
import { routes } from '../support/target.ts'
import { IDLE, serving, targetOf } from './fixtures.ts'

it('prints the mappings, then a line per request and the cause of a failure', async () => {
  const target = await targetOf(routes({ '/v1/drop': ({ socket }) => socket.destroy() }))
  const uncors = await serving({ config: { mappings: [{ ...IDLE, to: `${target.url}/v1` }] } })
  const [url] = uncors.urls
  await request(`${url}/a?b=1`)
  await request(`${url}/a`, { method: 'OPTIONS' })
  await request(`${url}/drop`, { method: 'POST' })
  const { stdout, stderr } = await uncors.stop()
  expect(stdout.replace(/ [\d.]+m?s$/gm, ' TIME').split('\n')).toEqual([
    `${url} → ${target.url}/v1`,
    'Ready, with .uncors.yaml. Ctrl-C stops it.',
    `200 GET ${url}/a?b=1 → target ${target.url}/v1/a?b=1 TIME`,
    `200 OPTIONS ${url}/a → options TIME`,
    `502 POST ${url}/drop → error ${target.url}/v1/drop TIME`,
    expect.stringMatching(/^ {4}\S.*connection/),
    '',
  ])
  expect(stderr).toBe('')
})

it('--debug shows the headers of both legs, and no secret', async () => {
  const target = await targetOf((_, response) =>
    response.writeHead(200, { 'Set-Cookie': 'a=hidden1', 'X-Out': 'b' }).end(),
  )
  const to = `http://me:\${env:PASSWORD}@${target.authority}`
  const uncors = await serving({
    config: { 'access-token': 'hidden2', mappings: [{ ...IDLE, to }] },
    args: ['--debug'],
    env: { PASSWORD: 'hidden3' },
  })
  const headers = { Cookie: 'a=hidden4', 'X-Api-Key': 'hidden5', 'X-In': 'a', 'X-Copy': 'hidden3' }
  await request(`${uncors.urls[0]}/?uncors-token=hidden2`, { headers })
  const { output } = await uncors.stop()
  expect(target.seen[0]?.headers.authorization).toBe(`Basic ${btoa('me:hidden3')}`)
  for (const line of [
    'client → x-in: a',
    'client → x-copy: ***',
    '→ target authorization: ***',
    '← target x-out: b',
    'client ← set-cookie: ***',
  ]) {
    expect(output.toLowerCase()).toContain(`\n    ${line}\n`)
  }
  expect(output).not.toContain('hidden')
})

it.each([
  [{ NO_COLOR: undefined }, false],
  [{ NO_COLOR: undefined, FORCE_COLOR: '1' }, true],
  [{ NO_COLOR: '1', FORCE_COLOR: '1' }, false],
])('colours a pipe under %j: %s', async (env, isColored) => {
  const uncors = await serving({ config: { mappings: [IDLE] }, env })
  await request(`http://localhost:${uncors.port}`, { method: 'OPTIONS' })
  const { stdout } = await uncors.stop()
  expect(stdout).toContain(isColored ? '\x1b[32m200\x1b[0m OPTIONS' : '\n200 OPTIONS')
  expect(stdout.includes('\x1b')).toBe(isColored)
})

it.for(['SIGINT', 'SIGTERM'] as const)(
  'on %s writes out the log and exits with 0, though a stream is open',
  async (signal) => {
    const target = await targetOf((_, response) => response.write('more to come'))
    const uncors = await serving({ args: ['-f', IDLE.from, '-t', target.url] })
    const body = buffer(await open(`${uncors.urls[0]}/stream`)).catch(() => 'cut')
    const { code, stdout, stderr } = await uncors.stop(signal)
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    expect(stdout).toContain(`200 GET ${uncors.urls[0]}/stream`)
    expect(await body).toBe('cut')
  },
)

it('prints the hosts-file line for a name that does not resolve', async ({ skip }) => {
  const resolves = await lookup('app.localhost').then(Boolean, () => false)
  skip(resolves, 'this system resolves *.localhost by itself')
  const uncors = await serving({
    config: { mappings: [{ ...IDLE, from: 'http://app.localhost:0' }, IDLE] },
  })
  const [, names] = await uncors.waitFor(/Add this line to .*hosts.*:\n {2}127\.0\.0\.1 (.*)\n/)
  expect(names).toBe('app.localhost')
})

import { expect, test } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { request } from '../support/client.ts'
import { freePort } from '../support/target.ts'
import { runUncors } from '../support/uncors.ts'
import { serving, targetOf } from './fixtures.ts'
import { fileWith, listenersOf, serveHere } from './in-process.ts'

const TO = 'http://example.com'

const toml = (targets: string[], more = '') => `${more}\ntargets = ${JSON.stringify(targets)}\n`

test.each([
  [
    [`8000=${TO}:9000`, '8001=https://example.com'],
    ['http:8000 0.0.0.0', 'http:8001 0.0.0.0'],
  ],
  [[`127.0.0.1:8000=${TO}`], ['http:8000 127.0.0.1']],
  [[`[::1]:8000=${TO}`], ['http:8000 ::1']],
  [[`0.0.0.0:8000=${TO}`], ['http:8000 0.0.0.0']],
  [
    [`8000=${TO}`, `[::]:8000=${TO}`],
    ['http:8000 0.0.0.0', 'http:8000 ::'],
  ],
])('%j listens on %j, typed or in the file', async (targets, listeners) => {
  expect(await listenersOf({}, targets)).toEqual(listeners)
  expect(await listenersOf({ conffile: fileWith('c.toml', toml(targets)) })).toEqual(listeners)
})

test.each([
  [{}, [], ['http:8000 127.0.0.1', 'http:8001 ::1']],
  [{ host: ['127.0.0.2'] }, [], ['http:8000 127.0.0.2', 'http:8001 ::1']],
  [{ bindHost: ['127.0.0.2'] }, [], ['http:8000 127.0.0.2', 'http:8001 ::1']],
  [{ port: '9000' }, [], ['http:9000 127.0.0.1', 'http:8001 ::1']],
  [{}, [`9000=${TO}`], ['http:9000 127.0.0.1']],
])('a file with bind_host, under %o and %j', async (flags, typed, listeners) => {
  const text = toml([`8000=${TO}`, `[::1]:8001=${TO}`], 'bind_host = "127.0.0.1"')
  expect(await listenersOf({ ...flags, config: fileWith('conf', text) }, typed)).toEqual(listeners)
})

test.each([
  [
    toml([`8000=${TO}`, '8001:example.com']),
    /c.toml:2:39: targets\[1\]: expected \[host:\]port=url/,
  ],
  [toml(['8000=ftp://example.com']), /c.toml:2:13: targets\[0\]: .*ftp/],
  [toml([`8000=${TO}`], 'bind_host = "::1:::"'), /c.toml:1:1: bind_host: /],
  [toml([], 'bind-host = "::1"'), /c.toml:1:1: bind-host: unknown key. Did you mean "bind_host"/],
])('the mistake in %j is shown in its place', async (text, message) => {
  await expect(listenersOf({ config: fileWith('c.toml', text) })).rejects.toThrow(message)
})

test('a port that is no number is refused', async () => {
  const config = fileWith('c.toml', toml([`8000=${TO}`]))
  await expect(listenersOf({ config, port: 'x' })).rejects.toThrow(/^command line: http-port/)
})

test('every method crosses, from IPv6 to IPv4, for any Host and origin', async () => {
  const target = await targetOf()
  const port = await serveHere({ config: fileWith('c.toml', toml([`[::1]:0=${target.url}`])) })
  const methods = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD']
  const origin = 'https://app.example.com'
  for (const method of methods) {
    const options = { method, address: '::1', headers: { origin } }
    expect(await request(`http://box.example.com:${port}/a?b=1`, options)).toMatchObject({
      status: 200,
      headers: { 'access-control-allow-origin': origin },
    })
  }
  expect(target.seen).toMatchObject(methods.map((method) => ({ method, url: '/a?b=1' })))
})

test('the file in ~/.config runs independent proxies, one to HTTPS on IPv6', async () => {
  const { ca, issue } = await makeAuthority()
  const plain = await targetOf('plain')
  const secure = await targetOf('secure', { host: '::1', tls: await issue() })
  const port = await freePort()
  const text = toml([`0=${plain.url}`, `${port}=${secure.url}`], 'bind_host = "127.0.0.1"')
  const uncors = await serving({
    args: ['--debug'],
    files: { 'home/.config/corsproxy.toml': text },
    env: { NODE_EXTRA_CA_CERTS: fileWith('ca.pem', ca) },
  })
  expect((await request(`http://localhost:${uncors.port}/`)).text).toBe('plain')
  expect((await request(`http://localhost:${port}/`)).text).toBe('secure')
  await uncors.waitFor(/→ target host/i)
})

test("a project's mock-api.config.js comes before the file in ~/.config", async () => {
  const { stdout } = await runUncors({
    args: ['check', '--bind-host', '127.0.0.1'],
    files: {
      'mock-api.config.js': `module.exports = { port: 3002, forward: { hostname: '${TO}' } }`,
      'home/.config/corsproxy.toml': toml([`8000=${TO}`]),
    },
  })
  expect(stdout).toContain('mock-api.config.js is valid')
})

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { request } from '../support/client.ts'
import { useTarget } from '../support/relay.ts'
import { routes } from '../support/target.ts'
import { startUncors } from '../support/uncors.ts'

const start = async (mapping, options) => {
  const config = { debug: true, mappings: [{ from: 'http://localhost:0', ...mapping }] }
  const uncors = await startUncors({ config, ...options })
  onTestFinished(() => uncors.stop())
  return uncors
}

test('added credentials stay out of the log and the recording', async () => {
  const api = await useTarget(
    routes({
      '/issue': (_, response) => response.end('{"token": "Bearer hidden-token"}'),
      '/api/go': (_, response) =>
        response.writeHead(302, { Location: '/end?t=hidden-token' }).end(),
    }),
  )
  const exchange = {
    'target-url': `${api.url}/api`,
    'authorization-url': `${api.url}/issue`,
    'auth-path': 'token',
  }
  const uncors = await start(
    {
      to: api.url,
      har: 'out.har',
      upstream: {
        auth: 'me:hidden-password',
        'follow-redirects': true,
        'token-exchange': exchange,
      },
      'request-headers': {
        'X-Tenant': `\${env:TENANT}`,
        Cookie: 'id=hidden-cookie',
        'X-Api-Key': 'hidden-key',
      },
    },
    { env: { TENANT: 'hidden-tenant' } },
  )
  const basic = btoa('me:hidden-password')
  const { text } = await request(`${uncors.urls[0]}/api/go`)
  for (const secret of ['hidden-token', 'hidden-tenant', 'hidden-cookie', 'hidden-key', basic]) {
    expect(text).toContain(secret)
  }
  const recorded = () => readFileSync(join(uncors.cwd, 'out.har'), 'utf8')
  await expect.poll(recorded, { timeout: 10_000 }).toContain('/api/go')
  await uncors.waitFor(/client ←/)
  for (const written of [recorded(), uncors.output()]) {
    expect(written).not.toContain('hidden-')
    expect(written).not.toContain(basic)
  }
})

test('the client certificate does not follow a redirect to another origin', async () => {
  const { ca, issue } = await makeAuthority()
  const tls = { ...(await issue()), ca, requestCert: true, rejectUnauthorized: false }
  const shown = []
  const other = await useTarget(
    ({ socket }, response) => {
      shown.push(socket.authorized)
      response.end()
    },
    { tls },
  )
  const api = await useTarget(
    ({ socket }, response) => {
      shown.push(socket.authorized)
      response.writeHead(302, { Location: other.url }).end()
    },
    { tls },
  )
  const { cert, key } = await issue(['client'])
  const uncors = await start(
    { to: api.url, upstream: { ca: 'ca.pem', cert: 'client.pem', 'follow-redirects': true } },
    { files: { 'ca.pem': ca, 'client.pem': cert + key } },
  )
  await request(`${uncors.urls[0]}/`)
  expect(shown).toEqual([true, false])
})

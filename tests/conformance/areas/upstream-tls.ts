import { expect } from 'vitest'
import { makeAuthority } from '../../support/certificates.ts'
import { echo } from '../../support/target.ts'
import { defineArea } from '../harness/area.ts'

const { area, it } = defineArea({
  async setup({ can, target, secureTarget, map, authority }) {
    if (!can('upstream-tls')) return { mappings: [] }
    const unknown = await target(echo, { tls: await (await makeAuthority('Unknown CA')).issue() })
    const misnamed = await target(echo, { tls: await authority.issue(['other.example.com']) })
    const known = await secureTarget()
    const mutual = await secureTarget(
      (request, response) => response.end(request.socket.getPeerCertificate().subject.CN),
      { tls: { ca: authority.ca, requestCert: true } },
    )
    const client = await authority.issue(['client.example.com'])
    const identity = { ca: 'ca.pem', cert: 'client.pem', key: 'client.key' }
    return {
      files: { 'client.pem': client.cert, 'client.key': client.key },
      mappings: [
        map('unverified.tls.test', unknown, { upstream: { verify: false } }),
        map('ca.tls.test', known),
        map('no-ca.tls.test', known, { upstream: {} }),
        map('misnamed.tls.test', misnamed),
        map('cert.tls.test', mutual, { upstream: identity }),
        map('no-cert.tls.test', mutual),
      ],
    }
  },
})
export default area

const needs = ['upstream-tls']

it('accepts any certificate with verify: false', { needs }, async ({ ask }) => {
  expect((await ask('unverified.tls.test/')).status).toBe(200)
})

it('trusts a `ca` for its own mapping only', { needs }, async ({ ask }) => {
  expect((await ask('ca.tls.test/')).status).toBe(200)
  expect((await ask('no-ca.tls.test/')).headers['x-uncors-error']).toBe('upstream-certificate')
})

it('refuses a trusted certificate for another name', { needs }, async ({ ask }) => {
  expect((await ask('misnamed.tls.test/')).headers['x-uncors-error']).toBe('upstream-certificate')
})

it('presents `cert` and `key` for their own mapping only', { needs }, async ({ ask }) => {
  expect((await ask('cert.tls.test/')).text).toBe('client.example.com')
  expect((await ask('no-cert.tls.test/')).status).toBe(502)
})

it('lends a client certificate to no untrusted origin', { needs }, async ({ ask }) => {
  const answer = await ask('cert.tls.test/', { headers: { Origin: 'https://example.com' } })
  expect(answer.status).toBe(403)
})

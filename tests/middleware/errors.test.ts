import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test, vi } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { begin, open } from '../support/client.ts'
import { useRawTarget, useTarget } from '../support/relay.ts'
import { echo, freePort } from '../support/target.ts'
import { onBoth } from './both.ts'

const silent = () => {}
const down = async () => ({ target: `http://127.0.0.1:${await freePort()}` })

const FAILURES = [
  ['is down', down, 504, /^ECONNREFUSED$/],
  ['hangs up', async () => ({ target: await useRawTarget('') }), 504, /^ECONNRESET$/],
  [
    'does not speak HTTP',
    async () => ({ target: await useRawTarget('what?\r\n\r\n') }),
    502,
    /^HPE_INVALID/,
  ],
  [
    'outlasts proxyTimeout',
    async () => ({ target: (await useTarget(silent)).url, proxyTimeout: 50 }),
    504,
    /^ECONNRESET$/,
  ],
  [
    'has an unknown CA',
    async () => ({
      target: (await useTarget(echo, { tls: await (await makeAuthority()).issue() })).url,
    }),
    500,
    /^UNABLE_TO_VERIFY_LEAF_SIGNATURE$/,
  ],
]

onBoth(({ start, either, createProxyMiddleware }) => {
  test.for(FAILURES)('the default answer when the target %s', async ([, options, status]) => {
    const { send, authority } = await start(await options())
    const answer = await send('/a')
    expect(answer.status).toBe(status)
    expect(answer.text).toContain(`Error occurred while trying to proxy: ${authority}/a`)
  })

  test.for(FAILURES)('on.error answers when the target %s', async ([, options, , code]) => {
    const error = (failure, req, res, target) => {
      res.writeHead(503, { 'Content-Type': 'application/json' })
      res.end(JSON.stringify([failure.code, failure instanceof Error, req.url, target.hostname]))
    }
    const { send } = await start({ ...(await options()), on: { error } })
    const answer = await send('/a')
    expect(answer.status).toBe(503)
    expect(answer.json()).toEqual([expect.stringMatching(code), true, '/a', '127.0.0.1'])
  })

  test('on.error may answer later', async () => {
    const error = (_failure, _req, res) => setTimeout(() => res.status(503).end('later'), 20)
    const { send } = await start({ ...(await down()), on: { error } })
    expect(await send()).toMatchObject({ status: 503, text: 'later' })
  })

  test('the default answer cannot carry markup', async () => {
    const { send } = await start(await down())
    expect((await send('/<b>')).text).not.toContain('<b>')
  })

  test('proxyReq.destroy(error) reaches on.error', async () => {
    const on = {
      proxyReq: (outgoing) => outgoing.destroy(new Error('refused')),
      error: (failure, _req, res) => res.status(403).end(failure.message),
    }
    expect(await (await start({ on })).send()).toMatchObject({ status: 403, text: 'refused' })
  })

  test("timeout closes the client's idle connection", async () => {
    const { send } = await start({ timeout: 50 }, { handler: silent })
    await expect(send()).rejects.toMatchObject({ code: 'ECONNRESET' })
  })

  test('a client that leaves in mid-upload is not a proxy error', async () => {
    const [error, econnreset] = [vi.fn(), vi.fn()]
    const { url, target } = await start({ on: { error, econnreset } }, { handler: silent })
    const upload = begin(url, { method: 'POST' }).on('error', silent)
    upload.write('part')
    const [, res] = await once(target.server, 'request')
    upload.destroy()
    await once(res, 'close')
    await vi.waitFor(() => expect(econnreset).toHaveBeenCalled(), 10_000)
    expect(econnreset.mock.calls[0][0].code).toBe('ECONNRESET')
    expect(error).not.toHaveBeenCalled()
  })

  /** What comes of `event`. Only a result that is meant never to come is given up on early. */
  const outcome = (event) =>
    Promise.race([event, sleep(either({ original: 200, uncors: 10_000 }), 'hangs', { ref: false })])

  test('a client that leaves an endless answer frees the target', async () => {
    const { url, target } = await start({}, { handler: (_req, res) => res.write('a') })
    const [[, res], answer] = await Promise.all([once(target.server, 'request'), open(url)])
    answer.destroy()
    await once(res, 'close')
    expect(res.writableEnded).toBe(false)
  })

  test('a target that breaks off in mid-body', async () => {
    const { url, target } = await start({}, { handler: (_req, res) => res.write('a') })
    const [[req], answer] = await Promise.all([once(target.server, 'request'), open(url)])
    req.socket.destroy()
    const ending = once(answer.resume(), 'end').then(
      () => 'clean',
      () => 'broken',
    )
    // The original leaves the client waiting.
    expect(await outcome(ending)).toBe(either({ original: 'hangs', uncors: 'broken' }))
  })

  test('a target that resets in mid-body', async () => {
    const { url, target } = await start({}, { handler: (_req, res) => res.write('a') })
    const [[req], answer] = await Promise.all([once(target.server, 'request'), open(url)])
    req.socket.resetAndDestroy()
    const ending = once(answer.resume(), 'end').then(
      () => 'clean',
      () => 'broken',
    )
    // The original appends its error text to the body and ends it as if it were whole.
    expect(await ending).toBe(either({ original: 'clean', uncors: 'broken' }))
  })

  test.for([
    [{}, /target/],
    [{ target: 'http://localhost', pathRewrite: '/a' }, /pathRewrite/],
  ])('%j throws at creation', ([options, message]) => {
    expect(() => createProxyMiddleware(options)).toThrow(message)
  })

  test('the two-argument call of version 2 throws', () => {
    // The original blames a missing target; ours shows the new spelling.
    expect(() => createProxyMiddleware('/api', { target: 'http://localhost' })).toThrow(
      either({ original: /Missing "target"/, uncors: /createProxyMiddleware\(\{.*pathFilter/s }),
    )
  })
})

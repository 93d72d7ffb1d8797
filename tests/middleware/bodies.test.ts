import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib'
import express from 'express'
import { expect, test } from 'vitest'
import { answering, onBoth, post } from './both.ts'

const FORM = 'application/x-www-form-urlencoded'
const parsers = [express.json({ type: ['json', '+json'] }), express.urlencoded(), express.text()]
const PARSED = [
  ['application/json', '{"a":"é"}'],
  ['application/json; charset=utf-8', '[1,2]'],
  ['application/vnd.api+json', '{"a":1}'],
  [FORM, 'a=1&a=2&b=%C3%A9'],
  ['text/plain', 'é'],
]
const bytesOf = (string) => Buffer.from(string).toString('latin1')

onBoth(({ start, either, fixRequestBody, responseInterceptor }) => {
  const fixed = { on: { proxyReq: fixRequestBody } }
  const intercept = (interceptor, handler) =>
    start(
      { selfHandleResponse: true, on: { proxyRes: responseInterceptor(interceptor) } },
      { handler },
    )

  test.for(PARSED)('fixRequestBody sends parsed %s once', async ([type, body]) => {
    const { echoed } = await start(fixed, { before: parsers })
    expect(await echoed('/', post(type, body))).toMatchObject({
      body: bytesOf(body),
      headers: { 'content-length': String(Buffer.byteLength(body)) },
    })
  })

  test('fixRequestBody sends what the app made of the body', async () => {
    const edit = (req, _res, next) => {
      req.body.user = 'ann'
      next()
    }
    const { echoed } = await start(fixed, { before: [...parsers, edit] })
    expect((await echoed('/', post('application/json', '{ }'))).body).toBe('{"user":"ann"}')
  })

  test('fixRequestBody rebuilds multipart fields', async () => {
    const parse = async (req, _res, next) => {
      await text(req)
      req.body = { a: '1', b: 'two' }
      next()
    }
    const { echoed } = await start(fixed, { before: [parse] })
    const { body } = await echoed('/', post('multipart/form-data; boundary=edge', 'read already'))
    expect(body).toContain('--edge\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--edge')
    expect(body).toContain('name="b"\r\n\r\ntwo\r\n')
  })

  test('fixRequestBody leaves an unread or absent body alone', async () => {
    const { echoed } = await start(fixed, { before: parsers })
    expect((await echoed('/', post('image/png', 'raw'))).body).toBe('raw')
    expect((await echoed()).body).toBe('')
  })

  test.for(PARSED)('parsed %s without fixRequestBody', async ([type, body]) => {
    const options = either({ original: { proxyTimeout: 50 }, uncors: {} })
    const answer = await (await start(options, { before: parsers })).send('/', post(type, body))
    // The original announces a body and never sends it, so the target waits.
    expect(answer.status === 200 ? answer.json().body : answer.status).toBe(
      either({ original: 504, uncors: bytesOf(body) }),
    )
  })

  test.for([
    ['write', (outgoing, body) => outgoing.write(body)],
    [
      'two writes',
      (outgoing, body) =>
        [body.slice(0, 2), Buffer.from(body.slice(2))].map((part) => outgoing.write(part)),
    ],
    ['write and end', (outgoing, body) => [outgoing.write(body), outgoing.end()]],
    ['end', (outgoing, body) => outgoing.end(body)],
  ])('proxyReq replaces a parsed body with %s', async ([, send]) => {
    const proxyReq = (outgoing, req) => {
      const body = new URLSearchParams(req.body).toString()
      outgoing.setHeader('Content-Type', FORM)
      outgoing.setHeader('Content-Length', body.length)
      send(outgoing, body)
    }
    const { echoed } = await start({ on: { proxyReq } }, { before: parsers })
    expect(await echoed('/', post('application/json', '{"a":"b"}'))).toMatchObject({
      body: 'a=b',
      headers: { 'content-type': FORM, 'content-length': '3' },
    })
  })

  test('buffer is sent as the body', async () => {
    const buffer = Readable.from([Buffer.from('ne'), Buffer.from('w')])
    const { echoed } = await start({ buffer }, { before: parsers })
    expect((await echoed('/', post('text/plain', 'old'))).body).toBe('new')
  })

  test.for([
    ['identity', Buffer.from],
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('responseInterceptor edits a body in %s', async ([coding, encode]) => {
    const headers = { 'Content-Encoding': coding, 'X-A': '1', 'Set-Cookie': ['a=1', 'b=2'] }
    const edit = async (buffer) => buffer.toString('utf8').replace('Hello', 'Adiós')
    const answer = await (
      await intercept(edit, answering(201, headers, encode('Hello you')))
    ).send()
    expect(answer).toMatchObject({
      status: 201,
      text: 'Adiós you',
      headers: { 'content-length': '10', 'x-a': '1', 'set-cookie': ['a=1', 'b=2'] },
    })
    expect(answer.headers).not.toHaveProperty('content-encoding')
    expect(answer.headers).not.toHaveProperty('transfer-encoding')
  })

  test('responseInterceptor can set status and headers, and return bytes', async () => {
    const edit = (buffer, proxyRes, req, res) => {
      res.statusCode = 418
      res.setHeader('X-A', `${proxyRes.statusCode} ${proxyRes.headers['x-a']} ${req.url}`)
      res.removeHeader('X-B')
      return buffer.reverse()
    }
    const handler = answering(200, { 'X-A': '1', 'X-B': '2' }, Buffer.from([0, 128, 255]))
    const answer = await (await intercept(edit, handler)).send('/a')
    expect(answer).toMatchObject({
      status: 418,
      body: Buffer.from([255, 128, 0]),
      headers: { 'x-a': '200 1 /a' },
    })
    expect(answer.headers).not.toHaveProperty('x-b')
  })

  test('responseInterceptor passes an answer without a body', async () => {
    const { send } = await intercept((buffer) => buffer, answering(204))
    expect(await send()).toMatchObject({ status: 204, text: '' })
  })

  test("responseInterceptor drops a cookie's domain", async () => {
    const handler = answering(200, { 'Set-Cookie': 'a=1; Domain=example.com; Path=/' })
    const { send } = await intercept((buffer) => buffer, handler)
    // The original leaves a stump of it, which browsers ignore.
    expect((await send()).headers['set-cookie']).toEqual([
      either({ original: 'a=1; xample.com; Path=/', uncors: 'a=1; Path=/' }),
    ])
  })
})

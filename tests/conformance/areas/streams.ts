import { once } from 'node:events'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'

const EVENTS = { 'Content-Type': 'text/event-stream' }
const MIB = 1024 * 1024

const { area, it } = defineArea({
  async setup({ target, map }) {
    // The target answers nothing by itself: each case plays its part.
    const api = await target(() => {})
    return { mappings: [map('streams.test', api)], arrival: () => once(api.server, 'request') }
  },
})
export default area

/** Opens a stream, and gives both of its ends once the first chunk has crossed. */
const openStream = async ({ open, arrival }, path, headers = EVENTS) => {
  const arrived = arrival()
  const opening = open(`streams.test${path}`)
  const [, response] = await arrived
  response.writeHead(200, headers).write('data: 1\n\n')
  const answer = await opening
  await once(answer, 'readable')
  return { response, answer, first: String(answer.read()) }
}

it('delivers an event while the stream stays open', async (context) => {
  const { response, first } = await openStream(context, '/events')
  expect(first).toBe('data: 1\n\n')
  response.end()
})

it('passes an upload on before it ends', async ({ begin, arrival }) => {
  const arrived = arrival()
  const upload = begin('streams.test/upload', { method: 'POST' })
  upload.write('first')
  const [request, response] = await arrived
  expect(String(await once(request, 'data'))).toBe('first')
  request.on('end', () => response.end())
  const [answer] = await once(upload.end(), 'response')
  expect(answer.resume().statusCode).toBe(200)
})

it('closes the target and logs no error when the client leaves', async (context) => {
  const { response, answer } = await openStream(context, '/endless')
  const ticker = setInterval(() => response.write('data: more\n\n'), 20)
  answer.destroy()
  await once(response, 'close').finally(() => clearInterval(ticker))
  const [line] = await context.waitFor(/^.*streams\.test\S*\/endless.*$/m)
  expect(line).toMatch(/\b200\b/)
  expect(line).not.toMatch(/error|fail|abort|broke/i)
})

it('closes the target when the client leaves before the answer', {
  needs: ['early-abort'],
}, async ({ begin, arrival }) => {
  const arrived = arrival()
  const request = begin('streams.test/unanswered').on('error', () => {})
  request.end()
  const [, response] = await arrived
  request.destroy()
  await once(response, 'close')
  expect(response.writableEnded).toBe(false)
})

for (const [kind, headers] of [
  ['chunked', EVENTS],
  ['sized', { 'Content-Length': 1000 }],
]) {
  it(`shows a ${kind} body that breaks off as broken`, async (context) => {
    const { response, answer } = await openStream(context, `/broken-${kind}`, headers)
    response.socket.resetAndDestroy()
    await expect(buffer(answer)).rejects.toThrow()
  })
}

it('holds the target back while the client does not read', async (context) => {
  const { response, answer } = await openStream(context, '/flood', {})
  const chunk = Buffer.alloc(MIB)
  const drains = () => Promise.race([once(response, 'drain').then(() => true), sleep(500, false)])
  // Socket buffers on the way take some MiB. A proxy that buffers would take them all.
  let sent = 0
  while (sent < 256 && (response.write(chunk) || (await drains()))) sent++
  answer.destroy()
  expect(sent).toBeLessThan(128)
})

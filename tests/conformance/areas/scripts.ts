import { readFileSync } from 'node:fs'
import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'
import { ANSWERS_FILE, answersOf, HOST, SAMPLES } from './scripts/samples.ts'

const GO_ANSWERS = JSON.parse(readFileSync(ANSWERS_FILE, 'utf8'))
const BYTES = Buffer.from(Array.from({ length: 256 }, (_, i) => i))

const SCRIPTS = {
  '/echo': 'response:Write(request.body)',
  '/silent': 'response.headers["X-Seen"] = "yes"',
  '/cookies': `response.headers["Set-Cookie"] = { "a=1", "b=2" }
    response:Header():Add("Set-Cookie", "c=3")
    response:Header():Set("X-Gone", "yes")
    response:Header():Del("x-gone")`,
  '/env': 'response:Write(os.getenv("SCRIPT_GREETING"))',
  '/clock': 'response:Write(os.time() .. " " .. type(os.clock()))',
  '/random': 'response:Write(math.random(1e15))',
  '/eval': '\nassert(loadstring(request.body))()',
  '/line': 'local json = require("json")\n\nlocal text = ("a"):rep(nil)',
  '/json': `local json = require("json")
    response:Write(json.encode(assert(json.decode(request.body))))`,
  '/state': `local json = require("json")
    response:Write(tostring(seen or string.seen or json.seen or package.loaded.seen))
    seen, string.seen, json.seen, package.loaded.seen = 1, 1, 1, 1`,
  '/fake': `response:Write(require("json").encode({
    id = fake("uuid"), age = fake("number", { min = 30, max = 30 }) + 1 }))`,
  '/events': `response.headers["Content-Type"] = "text/event-stream"
    response:Write("data: 1\\n\\n")
    sleep(tonumber(request.query_params.pause))
    response:Write("data: 2\\n\\n")`,
}

const MATCHED = [
  { path: '/match/{id}', script: 'response:Write("any")' },
  { path: '/match/{id}', method: 'POST', script: 'response:Write("post")' },
  { path: '/match/{id}', queries: { tab: '1' }, script: 'response:Write("query")' },
  { path: '/match/{id}', headers: { 'X-Role': 'admin' }, script: 'response:Write("header")' },
  { path: '/file/{id}', file: 'scripts/user.lua' },
]

const { area, it } = defineArea({
  async setup({ target, map }) {
    const api = await target()
    const scripts = Object.entries(SCRIPTS).map(([path, script]) => ({ path, script }))
    return {
      env: { SCRIPT_GREETING: 'hello' },
      files: { 'scripts/user.lua': 'response:Write("user " .. request.path_params.id)' },
      mappings: [
        map(HOST, api, { scripts: SAMPLES.map(({ rule }) => rule) }),
        map('scripts.test', api, { scripts: [...scripts, ...MATCHED] }),
      ],
    }
  },
})
export default area

for (const sample of SAMPLES) {
  const needs = sample.name === 'repeated-headers' ? ['raw-headers'] : []
  it(`answers ${sample.name}.lua as the Go tool did`, { needs }, async ({ ask }) => {
    expect(await answersOf(sample, ask)).toEqual(GO_ANSWERS[sample.name])
  })
}

it('runs the most specific script, or a file, and passes the rest on', async ({ ask }) => {
  const text = async (path, options?) => (await ask(`scripts.test${path}`, options)).text
  expect(await text('/match/1')).toBe('any')
  expect(await text('/match/1', { method: 'POST' })).toBe('post')
  expect(await text('/match/1?tab=1')).toBe('query')
  expect(await text('/match/1', { headers: { 'x-role': 'admin' } })).toBe('header')
  expect(await text('/file/7')).toBe('user 7')
  expect((await ask('scripts.test/other')).json().url).toBe('/other')
})

it('gives an empty 200 with CORS headers when nothing is written', async ({ ask }) => {
  const Origin = 'http://localhost:5173'
  expect(await ask('scripts.test/silent', { headers: { Origin } })).toMatchObject({
    status: 200,
    text: '',
    headers: { 'x-seen': 'yes', 'access-control-allow-origin': Origin },
  })
})

it('repeats and removes headers', async ({ ask }) => {
  const { headers } = await ask('scripts.test/cookies')
  expect([headers['set-cookie'], headers['x-gone']]).toEqual([['a=1', 'b=2', 'c=3'], undefined])
})

it('takes and gives any bytes', async ({ ask }) => {
  expect((await ask('scripts.test/echo', { method: 'POST', body: BYTES })).body).toEqual(BYTES)
})

it('decodes and encodes a long JSON list', async ({ ask }) => {
  const users = Array.from({ length: 1000 }, (_, id) => ({ id, name: `Zoë ${id}`, rate: id / 7 }))
  const body = JSON.stringify(users)
  expect((await ask('scripts.test/json', { method: 'POST', body })).text).toBe(body)
})

it('carries nothing from one request to the next', async ({ ask }) => {
  expect((await ask('scripts.test/state')).text).toBe('nil')
  expect((await ask('scripts.test/state')).text).toBe('nil')
  expect((await ask('scripts.test/random')).text).not.toBe((await ask('scripts.test/random')).text)
})

it('reads the environment and the clock', async ({ ask }) => {
  expect((await ask('scripts.test/env')).text).toBe('hello')
  const [seconds, clock] = (await ask('scripts.test/clock')).text.split(' ')
  expect(Math.abs(Number(seconds) - Date.now() / 1000)).toBeLessThan(120)
  expect(clock).toBe('number')
})

it('builds an answer with fake', async ({ ask }) => {
  const id = expect.stringMatching(/^[\da-f]{8}-[\da-f-]{27}$/)
  expect((await ask('scripts.test/fake')).json()).toEqual({ id, age: 31 })
})

it('sends what was written when it sleeps, and goes on afterwards', async ({ ask, open }) => {
  const answer = await open('scripts.test/events?pause=25000')
  const { value } = await answer[Symbol.asyncIterator]().next()
  answer.destroy()
  expect(String(value)).toBe('data: 1\n\n')
  expect((await ask('scripts.test/events?pause=5')).text).toBe('data: 1\n\ndata: 2\n\n')
})

it("names the script's line for a mistake that the library finds", async ({ ask }) => {
  const { status, text } = await ask('scripts.test/line')
  expect([status, text]).toEqual([500, expect.stringContaining('line 3: bad argument #2 to rep')])
})

it('refuses files and processes, and says what to use', async ({ ask }) => {
  for (const body of ['io.open("a.txt")', 'os.execute("true")', 'dofile("a.lua")']) {
    const { status, text } = await ask('scripts.test/eval', { method: 'POST', body })
    expect([status, text]).toEqual([500, expect.stringMatching(/not available.*fake.*hooks/)])
  }
})

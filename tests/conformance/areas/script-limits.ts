import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'

const HOST = 'script-limits.test'

const LOOP = 'while true do end'
/** Each fails on its second line. */
const ENDLESS = {
  plain: LOOP,
  pcall: `while true do pcall(function() ${LOOP} end) end`,
  coroutine: `while true do coroutine.resume(coroutine.create(function() ${LOOP} end)) end`,
}
/** Sleeps now and then, so that on a busy machine the limit on CPU time does not come first. */
const RECURSION =
  'local n = 0 local function f() n = n + 1 if n % 1e4 == 0 then sleep(0) end return 1 + f() end f()'
const FAILING = {
  memory: ['local t = {} for i = 1, 1e9 do t[i] = ("x"):rep(1e3):rep(1e3) end', '64 MiB of memory'],
  recursion: [RECURSION, 'stack overflow'],
  callbacks: ['local function f() return (("x"):gsub(".", f)) end f()', 'stack'],
  exit: ['pcall(os.exit, 0)', 'os.exit'],
  output: ['local s = ("x"):rep(1e3):rep(1e3) while true do response:Write(s) end', '32 MiB'],
  error: ['response:Write("half") error("on purpose")', 'on purpose'],
}

const SCRIPTS = {
  ...Object.fromEntries(
    Object.entries(ENDLESS).map(([name, loop]) => [name, `print("began")\n${loop}`]),
  ),
  ...Object.fromEntries(Object.entries(FAILING).map(([name, [code]]) => [name, `\n${code}`])),
  ok: 'response:Write("ok")',
  echo: 'response.headers["Content-Type"] = "application/octet-stream" response:Write(request.body)',
  state: `
    response:Write(tostring(seen) .. tostring(string.seen) .. tostring(require("json").seen) .. ("a"):upper())
    seen, string.seen, require("json").seen, string.upper, response.Write = 1, 1, 1, nil, nil`,
  random: 'response:Write(math.random(1e9) .. " " .. math.random(1e9))',
  events: `
    response.headers["Content-Type"] = "text/event-stream"
    local function send(n) response:Write("data: " .. n .. "\\n\\n") sleep(10) end
    send(1) coroutine.wrap(send)(2) pcall(send, 3)`,
  forever: `
    response.headers["Content-Type"] = "text/event-stream"
    while true do print("beat") response:Write("data: beat\\n\\n") sleep(20) end`,
  fake: `response:Write(require("json").encode({
    id = fake("uuid"), age = fake("number", { min = 7, max = 7 }) }))`,
  env: 'response:Write(os.getenv("SCRIPT_LIMITS") .. tostring(os.getenv("UNCORS_ASSETS")))',
}

const { area, it } = defineArea({
  async setup() {
    const scripts = [
      ...Object.entries(SCRIPTS).map(([name, script]) => ({ path: `/${name}`, script })),
      { path: '/file', file: 'script-limits.lua' },
    ]
    return {
      mappings: [{ from: `http://${HOST}:0`, scripts }],
      files: { 'script-limits.lua': 'response:Write("before")' },
      env: { SCRIPT_LIMITS: 'é' },
    }
  },
})
export default area

const logged = (name, text) =>
  new RegExp(`scripts\\[${Object.keys(SCRIPTS).indexOf(name)}\\]: ${text}`, 'g')

it('passes any bytes in and out', async ({ ask }) => {
  const body = Buffer.alloc(
    2 ** 20,
    Uint8Array.from({ length: 256 }, (_, i) => i),
  )
  expect((await ask(`${HOST}/echo`, { method: 'POST', body })).body.equals(body)).toBe(true)
})

it('carries nothing from one request to the next', async ({ ask }) => {
  for (let i = 0; i < 3; i++) expect((await ask(`${HOST}/state`)).text).toBe('nilnilnilA')
  expect((await ask(`${HOST}/random`)).text).not.toBe((await ask(`${HOST}/random`)).text)
})

for (const [name, [, cause]] of Object.entries(FAILING)) {
  it(`answers 500 to a script that fails by ${name}, and goes on`, async ({ ask }) => {
    const { status, text, headers } = await ask(`${HOST}/${name}`)
    expect([status, headers['x-uncors-error']]).toEqual([500, 'script-failed'])
    expect(text).toMatch(new RegExp(`scripts\\[\\d+\\] failed: line 2: .*${cause}`))
    expect((await ask(`${HOST}/ok`)).text).toBe('ok')
  })
}

it('ends endless loops, and serves others meanwhile', async ({ ask, waitFor }) => {
  let ended = 0
  const loops = Object.keys(ENDLESS).map((name) => ask(`${HOST}/${name}`).finally(() => ended++))
  for (const name of Object.keys(ENDLESS)) await waitFor(logged(name, 'began'))
  expect([(await ask(`${HOST}/ok`)).text, ended]).toEqual(['ok', 0])
  for (const { status, text } of await Promise.all(loops)) {
    expect([status, text]).toEqual([500, expect.stringMatching(/line 2: .*CPU time/)])
  }
  expect((await ask(`${HOST}/ok`)).text).toBe('ok')
})

it('sleeps in a coroutine and under pcall', async ({ ask }) => {
  expect((await ask(`${HOST}/events`)).text).toBe('data: 1\n\ndata: 2\n\ndata: 3\n\n')
})

it('streams events until the client leaves', async ({ open, output, waitFor }) => {
  const answer = await open(`${HOST}/forever`)
  expect(String((await once(answer, 'data'))[0])).toMatch(/^data: beat\n\n/)
  await waitFor(logged('forever', 'beat'))
  answer.destroy()
  const beats = () => output().match(logged('forever', 'beat')).length
  const newBeats = async () => {
    const before = beats()
    await setTimeout(300)
    return beats() - before
  }
  for (let tries = 0; tries < 30 && (await newBeats()) > 0; ) tries++
  expect(await newBeats()).toBe(0)
})

it('builds an answer with fake', async ({ ask }) => {
  const id = expect.stringMatching(/^[\da-f-]{36}$/)
  expect((await ask(`${HOST}/fake`)).json()).toEqual({ id, age: 7 })
})

it("reads the host's variables", async ({ ask }) => {
  expect((await ask(`${HOST}/env`)).text).toBe('énil')
})

it('runs a script file as it is now', async ({ ask, cwd, runtime }) => {
  expect((await ask(`${HOST}/file`)).text).toBe('before')
  // An edit restarts the Worker that other areas are using, so workers.test.ts makes its own.
  if (runtime === 'workers') return
  const file = join(cwd, 'script-limits.lua')
  writeFileSync(file, '\uFEFFresponse:Write("after")')
  expect((await ask(`${HOST}/file`)).text).toBe('after')
  writeFileSync(file, '\nif')
  expect((await ask(`${HOST}/file`)).text).toMatch(/script-limits\.lua failed: line 2/)
})

import { readFileSync } from 'node:fs'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { startUncors } from '../../support/uncors.ts'
import { ANSWERS_FILE, answerTo, CONFIG_FILE, SAMPLES, startTargets } from './samples.ts'

// Written by scripts/record-mock-api-answers.ts from @rnmkeshav/mock-api 1.1.2.
const recorded = JSON.parse(readFileSync(ANSWERS_FILE, 'utf8'))

type Change = (theirs: { body?: object }) => object

const seen =
  (changes: object): Change =>
  (theirs) => ({ ...theirs, body: { ...theirs.body, ...changes } })
const json =
  (body: object): Change =>
  () => ({ status: 200, type: 'application/json', body })
const FORM = 'application/x-www-form-urlencoded'
const CLIENT = { 'x-client': 'client' }

const UNROUTED = [
  'GET /users?page=2&key=mine',
  'POST /users {"name":"morpheus"}',
  'DELETE /users/1',
].concat(
  ['/echo', '/p', '/p/1/2/3', '/digits/x', '/pet/cow/1', '/aXjson'].map((path) => `GET ${path}`),
)

/** Where ours is meant to differ: what mock-api does there, and our answer as a change to its own. */
const DIFFERENCES: Record<string, [theirFault: string, ours: Change]> = {
  ...Object.fromEntries(
    UNROUTED.map((sample) => [sample, ["drops the client's headers", seen(CLIENT)]]),
  ),
  'GET /page': [
    "drops the target's headers, and a body that is not JSON",
    () => ({ status: 200, type: 'text/html', reply: 'target', body: '<p>' }),
  ],
  'POST /api/users [1,2]': ['makes an object of a list', seen({ sent: '[1,2]' })],
  'POST /api/users a=1': ['drops a form', seen({ sent: 'a=1', 'content-type': FORM })],
  'POST /payload a=1&job=x': [
    'drops a form',
    seen({ sent: 'a=1&job=fixed&extra%5Ba%5D=1', 'content-type': FORM }),
  ],
  'GET /skip-none': ['sends a flag as a header', seen({ skip_req_headers: undefined })],
  'POST /longer {"job":"x"}': [
    "sends the length of the client's body",
    json({
      ...recorded['POST /payload'].body,
      ...CLIENT,
      url: '/longer',
      sent: '{"job":"a much longer value"}',
    }),
  ],
  'GET /posts/7': ['asks for the pattern itself', seen({ url: '/posts/7' })],
  'GET /shaped': [
    'ignores status and headers',
    (theirs) => ({ ...theirs, status: 201, reply: 'route' }),
  ],
  'GET /zipped': ['ignores what the hook made', json({ wrapped: { a: 1 } })],
  'GET /count?again': ['shares the route between requests', json({ count: 1 })],
  'GET /default': ['fails without enable_forward', json({ a: 1 })],
  'GET /redirect': ['dies', () => ({ status: 302, body: '' })],
}

let targets: Awaited<ReturnType<typeof startTargets>>
let uncors: Awaited<ReturnType<typeof startUncors>>

beforeAll(async () => {
  targets = await startTargets()
  const files = { 'mock-api.config.js': readFileSync(CONFIG_FILE) }
  uncors = await startUncors({ files, env: targets.env })
})
afterAll(() => Promise.all([uncors?.stop(), targets.stop()]))

it('has a recorded answer for each sample', () => {
  expect(Object.keys(recorded)).toEqual(SAMPLES)
  expect(SAMPLES).toEqual(expect.arrayContaining(Object.keys(DIFFERENCES)))
})

for (const sample of SAMPLES) {
  const [fault, change] = DIFFERENCES[sample] ?? []
  it(
    fault ? `answers ${sample}, where mock-api ${fault}` : `answers ${sample} as mock-api does`,
    async () => {
      expect(await answerTo(sample, uncors.port)).toEqual(
        change?.(recorded[sample]) ?? recorded[sample],
      )
    },
  )
}

import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'

const CASES = {
  'unknown escapes': [String.raw`response:Write("a\.b\/c\-\é" .. '\?\'')`, "a.b/c-é?'"],
  'known escapes': [String.raw`response:Write("\.\\.\65\x41\u{41}\t\"\u00e9")`, '.\\.AAA\t"u00e9'],
  'backslashes in long strings and comments': [
    String.raw`-- it's \.
    --[=[ " ]=] response:Write([[\. "\."]] .. "--\." .. "[[\.")`,
    String.raw`\. "\."--.[[.`,
  ],
  'the implied arg': [
    `local t = {}
    function t:count(first, ...) return arg.n .. arg[1] end
    local function named(arg, ...) return arg end
    response:Write(t:count(0, "a", nil) .. named("b", "c") .. " function(...)")`,
    '2ab function(...)',
  ],
}

const { area, it } = defineArea({
  async setup() {
    const scripts = [
      ...Object.values(CASES).map(([script], i) => ({ path: `/${i}`, script })),
      { path: '/address', script: 'response:Write(request.remote_addr)' },
      { path: '/svg', script: 'response:Write("<svg ></svg>")' },
    ]
    return { mappings: [{ from: 'http://script-dialect.test:0', scripts }] }
  },
})
export default area

for (const [i, [name, [, expected]]] of Object.entries(CASES).entries()) {
  it(`reads ${name}`, async ({ ask }) => {
    expect((await ask(`script-dialect.test/${i}`)).text).toBe(expected)
  })
}

it("knows the client's address", async ({ ask }) => {
  expect((await ask('script-dialect.test/address')).text).toMatch(/^127\.0\.0\.1:\d+$/)
})

it('guesses the type as for a mock', async ({ ask }) => {
  expect((await ask('script-dialect.test/svg')).headers['content-type']).toBe('image/svg+xml')
})

import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { request } from '../support/client.ts'
import { startUncors } from '../support/uncors.ts'

test("a mock's file may be created and changed while uncors runs", async () => {
  const mocks = [{ path: '/a', response: { file: 'a.json' } }]
  const uncors = await startUncors({
    config: { mappings: [{ from: 'http://localhost:0', mocks }] },
  })
  onTestFinished(async () => void (await uncors.stop()))
  const ask = () => request(`http://localhost:${uncors.port}/a`)

  expect(await ask()).toMatchObject({
    status: 500,
    text: expect.stringContaining('does not exist'),
  })
  for (const text of ['[1]', '[1, 2]']) {
    writeFileSync(join(uncors.cwd, 'a.json'), text)
    expect(await ask()).toMatchObject({ status: 200, text })
  }
})

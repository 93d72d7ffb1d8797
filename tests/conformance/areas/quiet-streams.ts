import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'vitest'
import { defineArea } from '../harness/area.ts'

// An area of its own, so that the others run while it waits.
const { area, it } = defineArea({
  async setup({ target, map }) {
    const api = await target(async (_, response) => {
      response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\n')
      await sleep(15_000)
      response.end('data: 2\n\n')
    })
    return { mappings: [map('quiet.test', api, { upstream: { timeout: '10s' } })] }
  },
})
export default area

it('delivers two events 15 s apart, which is longer than upstream.timeout', async ({ ask }) => {
  expect((await ask('quiet.test/')).text).toBe('data: 1\n\ndata: 2\n\n')
})

import { expect, onTestFinished, test } from 'vitest'
import { request } from '../support/client.ts'
import { ROOT } from '../support/folder.ts'
import { echo, startTarget } from '../support/target.ts'
import { startJob } from './terminal.ts'

const PORTS = [3000, 3001, 3002]

const expectClosed = async (ports) => {
  for (const port of ports) {
    await expect(request(`http://localhost:${port}`)).rejects.toThrow('ECONNREFUSED')
  }
}

test('npm start serves the page and proxies its API, until Ctrl-C', async () => {
  const job = startJob(ROOT, 'npm', 'start')
  const [, page] = await job.waitFor(/^Open (\S+)/m)

  expect((await request(page)).text).toContain('<title>uncors example</title>')
  const bases = (await request(`${page}/bases.json`)).json()
  const headers = { Origin: page }
  const direct = await request(`${bases.direct}/items`, { headers })
  const proxied = await request(`${bases.proxied}/items`, { headers })
  expect(proxied).toMatchObject({ status: 200, text: direct.text })
  expect(proxied.headers['access-control-allow-origin']).toBe(page)
  expect(direct.headers['access-control-allow-origin']).toBeUndefined()

  const links = [...(await request(page)).text.matchAll(/<a href="(\/[^"]*)"/g)]
  expect(links.length).toBeGreaterThan(0)
  for (const [, path] of links) {
    const { status } = await request(bases.proxied + path)
    expect([path, status]).toEqual([path, path === '/outage' ? 503 : 200])
  }

  const [, inspector, token] = await job.waitFor(/^Open (\S+)\/#token=(\S+)/m)
  const har = await request(`${inspector}/api/har`, {
    headers: { Authorization: `Bearer ${token}` },
  })
  expect(har.json().log.entries[0].request.url).toBe(`${bases.proxied}/items`)

  await job.pressCtrlC()
  await expectClosed([...PORTS, new URL(inspector).port])
})

test.for(PORTS)(
  'npm start names port %i when it is busy, and leaves nothing running',
  async (port) => {
    const holder = await startTarget(echo, { port })
    onTestFinished(holder.stop)

    const { code, stderr } = await startJob(ROOT, 'npm', 'start').exited

    expect(code).not.toBe(0)
    expect(stderr).toMatch(new RegExp(`${port}.*in use`))
    expect(stderr).not.toMatch(/^\s+at /m)
    await expectClosed(PORTS.filter((other) => other !== port))
  },
)

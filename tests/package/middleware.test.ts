import { appendFileSync, cpSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test, vi } from 'vitest'
import { post, useEchoSocket } from '../middleware/both.ts'
import { openWebSocket, request } from '../support/client.ts'
import { ROOT } from '../support/folder.ts'
import { installed } from './installed.ts'
import { startJob } from './terminal.ts'

const COMMONJS = `
  const { createServer, get } = require('node:http')
  const { createProxyMiddleware } = require('uncors-edge/middleware')
  const server = createServer(createProxyMiddleware({ target: process.argv[2] }))
  server.listen(0, '127.0.0.1', () =>
    get({ host: '127.0.0.1', port: server.address().port, path: '/asked', agent: false }, (res) =>
      res.on('end', () => server.close()).pipe(process.stdout),
    ),
  )
`

let project: string

beforeAll(async () => {
  project = await installed()
  mkdirSync(join(project, 'commonjs'))
  writeFileSync(join(project, 'commonjs', 'main.cjs'), COMMONJS)
})

const runCommonJs = async (debug) => {
  const { url } = await useEchoSocket()
  const folder = join(project, 'commonjs')
  const result = await startJob(folder, 'env', `DEBUG=${debug}`, 'node', 'main.cjs', url).exited
  expect(result.code, result.output).toBe(0)
  expect(JSON.parse(result.stdout).url).toBe('/asked')
  return { ...result, url }
}

const startExample = async (name, ...command) => {
  const folder = join(project, `${name}-example`)
  cpSync(join(ROOT, 'examples', name), folder, { recursive: true })
  const target = await useEchoSocket()
  const job = startJob(folder, 'env', `API_URL=${target.url}`, 'PORT=0', ...command)
  const [, authority] = await job.waitFor(/http:\/\/(127\.0\.0\.1:\d+)/)
  return { folder, target, url: `http://${authority}`, ws: `ws://${authority}` }
}

const expectToProxy = async ({ url, ws, target }) => {
  const answer = await request(`${url}/api/users`, post('application/json', '{"a":1}'))
  expect(answer.json()).toMatchObject({
    url: '/users',
    body: '{"a":1}',
    headers: { host: target.authority },
  })
  const { socket, next } = await openWebSocket(`${ws}/api/socket`)
  socket.send('ping')
  expect(await next()).toBe('ping')
}

test.for(['', 'express:*', '*,-uncors*'])(
  `require() on the machine's own Node proxies, exits, and is silent with DEBUG="%s"`,
  async (debug) => {
    expect((await runCommonJs(debug)).stderr).toBe('')
  },
)

test.for(['uncors*', 'express:*,uncors*'])('DEBUG=%s tells where requests go', async (debug) => {
  const { stderr, url } = await runCommonJs(debug)
  expect(stderr).toContain('uncors')
  expect(stderr).toContain(url)
})

test('the Express example', async () => {
  const example = await startExample('express', 'node', 'server.js')
  await expectToProxy(example)
  expect((await request(example.url)).text).toBe('Hello from Express')
})

test('the Vite example', async () => {
  const vite = join(project, 'node_modules', 'vite', 'bin', 'vite.js')
  const flags = ['--host', '127.0.0.1', '--port', '0']
  const example = await startExample('vite', process.execPath, vite, ...flags)
  expect((await request(example.url)).text).toContain('/main.js')
  expect((await request(`${example.url}/main.js`)).text).toContain('/api/')
  const hot = await openWebSocket(example.ws, { protocols: ['vite-hmr'] })
  const messages = []
  hot.socket.on('message', (data) => messages.push(JSON.parse(data).type))
  await expectToProxy(example)

  // The watcher may not be ready for the first edit.
  const editUntilReloaded = () => {
    appendFileSync(join(example.folder, 'main.js'), '\n')
    expect(messages).toContain('full-reload')
  }
  await vi.waitFor(editUntilReloaded, { interval: 200, timeout: 15_000 })
})

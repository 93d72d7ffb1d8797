import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import http from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { open, openWebSocket, request } from '../support/client.ts'
import { useTarget } from '../support/relay.ts'
import { freePort, routes } from '../support/target.ts'
import { saying, until, useReloading } from './reloading.ts'

const RUNTIMES = ['node', 'deno', 'bun'] as const

const at = (port: number, scheme = 'http:') => ({ from: `${scheme}//localhost:${port}` })

const connectionsOf = ({ server }) =>
  new Promise((resolve) => server.getConnections((_, count) => resolve(count)))

test.for(RUNTIMES)('changes ports whole or not at all, on %s', async (runtime) => {
  const uncors = await useReloading({ runtime, config: { mappings: [saying('first')] } })
  const [busy, free] = [await useTarget(), await freePort()]
  const wider = {
    mappings: [saying('new'), saying('free', at(free)), saying('busy', at(busy.port))],
  }

  for (const [config, cause] of [
    [wider, 'the port is in use'],
    [{ 'cert-file': 'none.pem', mappings: [saying('new', at(free, 'https:'))] }, 'none.pem'],
    [{ mappings: [saying('new', { scripts: [{ path: '/a', script: 'if' }] })] }, 'scripts[0]'],
  ] as const) {
    expect(await uncors.save(config)).toContain(cause)
    expect(await uncors.version()).toBe('first')
    await expect(uncors.version(free)).rejects.toThrow('ECONNREFUSED')
  }

  await uncors.save(wider)
  await busy.stop()
  await uncors.save(wider)
  const versions = await Promise.all([uncors.port, free, busy.port].map(uncors.version))
  expect(versions).toEqual(['new', 'free', 'busy'])

  await uncors.save({ mappings: [saying('pinned', at(uncors.port))] })
  expect(await uncors.version()).toBe('pinned')
  await expect(uncors.version(free)).rejects.toThrow('ECONNREFUSED')
})

test.for(RUNTIMES)('changes the schemes, hosts and addresses of a port, on %s', async (runtime) => {
  const uncors = await useReloading({ runtime, config: { mappings: [saying('plain')] } })
  const secure = (host: string) => saying(host, { from: `https://${host}:0` })
  const ask = async (host: string, address?: string) => {
    const [, file] = await uncors.waitFor(/Created a local CA, (\S+)\. /)
    const ca = readFileSync(file, 'utf8')
    return (await request(`https://${host}:${uncors.port}/version`, { ca, address })).text
  }

  await uncors.save({ listen: '127.0.0.1', mappings: [secure('a.localhost')] })
  expect(await ask('a.localhost')).toBe('a.localhost')
  const mappings = [secure('b.localhost'), saying('both')]
  await uncors.save({ listen: '127.0.0.1', mappings: mappings.slice(0, 1) })
  expect(await ask('b.localhost')).toBe('b.localhost')
  await uncors.save({ listen: '127.0.0.1', mappings })
  expect(await uncors.version()).toBe('both')

  // Only Linux has all of 127.0.0.0/8 as loopback.
  if (process.platform !== 'linux') return
  const busy = await useTarget(undefined, { host: '127.0.0.2', port: uncors.port })
  expect(await uncors.save({ listen: '127.0.0.2', mappings })).toContain('the port is in use')
  expect(await uncors.version()).toBe('both')
  await busy.stop()
  await uncors.save({ listen: '127.0.0.2', mappings })
  expect(await ask('b.localhost', '127.0.0.2')).toBe('b.localhost')
  await expect(uncors.version()).rejects.toThrow('ECONNREFUSED')
})

test.for(RUNTIMES)('lets what is under way finish on a removed port, on %s', async (runtime) => {
  const held: http.ServerResponse[] = []
  const target = await useTarget(
    routes({
      '/slow': (_, response) => held.push(response),
      '/stream': (_, response) => held.push(response) && response.write('begun, '),
    }),
    { webSocket: { onConnection: (ws) => ws.on('message', (data) => ws.send(`${data}`)) } },
  )
  const config = { mappings: [saying('first', { to: target.url })] }
  const uncors = await useReloading({ runtime, config })
  const [url] = uncors.urls
  const slow = request(`${url}/slow`)
  const stream = await open(`${url}/stream`)
  const ws = await openWebSocket(`${url}/ws`)
  await until(() => expect(held).toHaveLength(2))

  await uncors.save({ mappings: [saying('moved', at(await freePort()))] })
  await expect(uncors.version()).rejects.toThrow('ECONNREFUSED')
  for (const response of held) response.end('done')
  expect([(await slow).text, await text(stream)]).toEqual(['done', 'begun, done'])
  ws.socket.send('still here')
  expect(await ws.next()).toBe('still here')

  ws.socket.close()
  await until(async () => expect(await connectionsOf(target)).toBe(0))
})

test.for([
  ['node', 100],
  ['deno', 10],
  ['bun', 10],
] as const)(
  'fails no request and leaks nothing, on %s in %i reloads',
  async ([runtime, count], { skip }) => {
    skip(process.platform !== 'linux', 'descriptors are counted in /proc')
    const target = await useTarget()
    const extra = await freePort()
    // Each timeout makes a transport of its own, and every other config has one more port.
    const configOf = (i: number) => ({
      mappings: [
        saying(`${i}`, { to: target.url, upstream: { timeout: `${100 + i}s` } }),
        ...(i % 2 ? [saying('extra', at(extra))] : []),
      ],
    })
    const uncors = await useReloading({ runtime, config: configOf(-2) })
    const proc = `/proc/${uncors.pid}/fdinfo`
    const held = () => {
      const infos = readdirSync(proc).map((fd) => readFileSync(join(proc, fd), 'utf8'))
      return { descriptors: infos.length, watches: infos.join('').split('inotify wd').length - 1 }
    }
    await request(`${uncors.urls[0]}/warm`)
    // A save just after start-up is read before the watcher is open, so one more follows it.
    await uncors.save(configOf(-4))
    await until(() => expect(held().watches).toBeGreaterThan(0))
    await uncors.save(configOf(0))
    await until(async () => expect(await connectionsOf(target)).toBe(0))
    const before = await until(held)

    const agent = new http.Agent({ keepAlive: true })
    onTestFinished(() => agent.destroy())
    const sockets = new Set()
    const keptAlive = async (path: string) => {
      const options = { agent, headers: { Host: 'localhost' } }
      const [answer] = await once(
        http.get(`http://127.0.0.1:${uncors.port}${path}`, options),
        'response',
      )
      sockets.add(answer.socket)
      return { status: answer.statusCode, text: await text(answer) }
    }
    const statuses = new Set()
    let isLoading = true
    const fresh = (path: string) => request(uncors.urls[0] + path)
    const load = [keptAlive, keptAlive, fresh].map(async (send) => {
      while (isLoading) {
        statuses.add(await send('/load').then(({ status }) => status, String))
        await new Promise((resolve) => setTimeout(resolve, 2))
      }
    })
    try {
      for (let i = 1; i <= count; i++) {
        await uncors.save(configOf(i))
        expect((await keptAlive('/version')).text).toBe(`${i}`)
      }
    } finally {
      isLoading = false
      await Promise.all(load)
    }
    expect([...statuses]).toEqual([200])
    expect(target.seen.length).toBeGreaterThan(count)
    expect(sockets.size).toBeLessThanOrEqual(3)

    agent.destroy()
    await uncors.save(configOf(0))
    await until(() => expect(held().descriptors).toBeLessThanOrEqual(before.descriptors))
    expect((await until(held)).watches).toBe(before.watches)
  },
)

import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { request } from '../support/client.ts'
import { makeFolder } from '../support/folder.ts'
import { useTarget } from '../support/relay.ts'
import { configSaying, saying, until, useReloading } from './reloading.ts'

const RUNTIMES = ['node', 'deno', 'bun'] as const

test.for(RUNTIMES)('follows each way of saving, on %s', async (runtime) => {
  const uncors = await useReloading({ runtime, config: configSaying('first') })
  const write = (text: string) => writeFileSync(uncors.path(), text)
  const serves = (text: string) => until(async () => expect(await uncors.version()).toBe(text))

  await uncors.save(configSaying('renamed'))
  expect(await uncors.version()).toBe('renamed')

  for (const [name, clear] of Object.entries({
    truncated: () => write(''),
    deleted: () => rmSync(uncors.path()),
  })) {
    await uncors.after(async () => {
      clear()
      await sleep(80)
      write(configSaying(name))
    })
    expect(await uncors.version()).toBe(name)
  }
  expect(uncors.output()).not.toContain('error')

  expect(await uncors.after(() => rmSync(uncors.path()))).toContain('Cannot read the config file')
  expect(await uncors.version()).toBe('deleted')
  for (let i = 10; i <= 30; i++) {
    write(configSaying(`burst ${i}`))
    await sleep(i % 4)
  }
  await serves('burst 30')
})

test('ignores the same content, and a recording beside the config', async () => {
  const config = JSON.stringify({ mappings: [saying('second', { har: 'traffic.har' })] })
  const uncors = await useReloading({ config: configSaying('first') })
  await uncors.save(config)
  writeFileSync(uncors.path(), config)
  await uncors.version()
  await until(() => expect(readFileSync(uncors.path('traffic.har'), 'utf8')).toContain('/version'))
  await sleep(300)
  expect(uncors.outcomes()).toHaveLength(1)
})

test('follows a link, and a link that is pointed elsewhere', async () => {
  const folder = makeFolder({ 'a/real.yaml': configSaying('a'), 'b/real.yaml': configSaying('b') })
  onTestFinished(folder.remove)
  const at = (name: string) => join(folder.path, name)
  symlinkSync('a/real.yaml', at('link.yaml'))
  const uncors = await useReloading({ args: ['-c', at('link.yaml')] })

  await uncors.after(() => writeFileSync(at('a/real.yaml'), configSaying('a2')))
  expect(await uncors.version()).toBe('a2')
  await uncors.after(() => {
    rmSync(at('link.yaml'))
    symlinkSync('b/real.yaml', at('link.yaml'))
  })
  expect(await uncors.version()).toBe('b')
  await uncors.after(() => writeFileSync(at('link.yaml'), configSaying('b2')))
  expect(await uncors.version()).toBe('b2')
})

test('goes on after the folder is made anew', async () => {
  const files = { 'conf/a.yaml': configSaying('first') }
  const uncors = await useReloading({ files, args: ['-c', 'conf/a.yaml'] })
  await uncors.save(configSaying('watched'), 'conf/a.yaml')
  await uncors.after(() => {
    rmSync(uncors.path('conf'), { recursive: true })
    mkdirSync(uncors.path('conf'))
    writeFileSync(uncors.path('conf/a.yaml'), configSaying('anew'))
  })
  await sleep(100)
  await uncors.save(configSaying('later'), 'conf/a.yaml')
  expect(await uncors.version()).toBe('later')
})

test('catches a save made during start-up', async () => {
  const module = `import { writeFileSync } from 'node:fs'
    writeFileSync('uncors.config.mjs', ${JSON.stringify(`export default ${configSaying('late')}`)})
    export default ${configSaying('early')}`
  const uncors = await useReloading({ files: { 'uncors.config.mjs': module } })
  await uncors.waitFor(/Reloaded/)
  expect(await uncors.version()).toBe('late')
})

test.for(RUNTIMES)("refreshes a module's local imports, on %s", async (runtime) => {
  const files = {
    'a.mjs': "export { b } from './b.ts'; export const a = await Promise.resolve('old')",
    'b.ts': "export const b: string = 'old'",
    'c.cjs': "module.exports = { c: 'old', d: require('./d.json').d }",
    'd.json': '{ "d": "old" }',
  }
  const module = `import { a, b } from './a.mjs'
    import cd from './c.cjs'
    export default ${configSaying('RAW').replace('"RAW"', '[a, b, cd.c, cd.d].join()')}`
  const uncors = await useReloading({ runtime, files: { ...files, 'uncors.config.ts': module } })

  expect(await uncors.save('export const b = (', 'b.ts')).toMatch(/error .*b\.ts:1:/)
  await uncors.save(files['b.ts'], 'b.ts')
  for (const [i, [name, text]] of Object.entries(files).entries()) {
    await uncors.save(text.replace('old', 'new'), name)
    expect(await uncors.version()).toBe([0, 1, 2, 3].map((n) => (n <= i ? 'new' : 'old')).join())
  }
})

test('reports mistakes, keeps flags and old secrets, and announces what changed', async () => {
  const target = await useTarget()
  const mapping = saying('first', { to: 'http://127.0.0.1:1' })
  const uncors = await useReloading({
    config: { 'access-token': 'old-secret', mappings: [mapping] },
    args: ['-c', '.uncors.yaml', '-f', mapping.from, '-t', target.url],
  })
  const send = (token: string, path: string) =>
    request(`${uncors.urls[0]}${path}`, { headers: { 'X-Uncors-Token': token } })

  const refusal = await uncors.save('debgu: true\nhttp-port: 70000\n')
  expect(refusal).toMatch(/error \.uncors\.yaml:1:1: debgu.*\nerror \.uncors\.yaml:2:12: http-port/)
  expect((await send('old-secret', '/version')).text).toBe('first')

  const added = { from: 'http://new.localhost:0', to: target.url }
  const printed = await uncors.save({
    debug: true,
    'access-token': 'new-secret',
    mappings: [mapping, added],
  })
  expect(printed.match(/^http.*/gm)).toEqual([
    `http://new.localhost:${uncors.port} → ${target.url}`,
  ])
  expect((await send('new-secret', '/old-secret/new-secret')).json().url).toContain('old-secret')
  await uncors.waitFor(/\/\*\*\*\/\*\*\* → target.*\n +client →/)
  expect(uncors.output()).not.toContain('-secret')

  expect(await uncors.save({ mappings: [mapping] })).toContain(
    `:${uncors.port} is no longer mapped`,
  )
})

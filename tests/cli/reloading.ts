import { renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { request } from '../support/client.ts'
import { type Launch, startUncors } from '../support/uncors.ts'

export const until = <T>(check: () => T) => vi.waitFor(check, { timeout: 20_000, interval: 5 })

/** A mapping whose `/version` answers with this text. */
export const saying = (raw: string, more: object = {}) => ({
  from: 'http://localhost:0',
  mocks: [{ path: '/version', response: { code: 200, raw } }],
  ...more,
})

export const configSaying = (raw: string) => JSON.stringify({ mappings: [saying(raw)] })

/** The real command, for the length of a test. */
export const useReloading = async (launch: Launch) => {
  const uncors = await startUncors(launch)
  onTestFinished(async () => void (await uncors.stop()))
  const path = (name = '.uncors.yaml') => join(uncors.cwd, name)
  const outcomes = () => uncors.output().match(/^Reloaded|was not reloaded/gm) ?? []

  /** Makes a change, and gives what was printed up to its outcome. */
  const after = async (change: () => unknown) => {
    const [count, { length }] = [outcomes().length, uncors.output()]
    await change()
    await until(() => {
      if (outcomes().length === count) throw new Error(`No reload in:\n${uncors.output()}`)
    })
    return uncors.output().slice(length)
  }

  const save = (config: object | string, name?: string) =>
    after(() => {
      writeFileSync(path('next'), typeof config === 'string' ? config : JSON.stringify(config))
      renameSync(path('next'), path(name))
    })

  const version = async (port = uncors.port) =>
    (await request(`http://localhost:${port}/version`)).text

  return { ...uncors, path, outcomes, after, save, version }
}

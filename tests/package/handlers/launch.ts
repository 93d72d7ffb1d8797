import { cpSync, mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import { type Files, makeFolder, ROOT } from '../../support/folder.ts'
import { cleanEnv, startProcess } from '../../support/process.ts'
import { START_TIMEOUT_MS } from '../../support/uncors.ts'
import { startWrangler } from '../../support/wrangler.ts'
import { installed } from '../installed.ts'

const COMMANDS = { deno: ['deno', 'run', '-A', 'main.ts'], bun: ['bun', '--no-install', 'main.ts'] }

/** Runs a runtime's example on the installed package. `files` add to the example's or replace them. */
export const launch = async (runtime: string, API_URL: string, files: Files = {}) => {
  const cwd = mkdtempSync(join(await installed(), `${runtime}-`))
  cpSync(join(ROOT, 'examples', runtime), cwd, { recursive: true })
  const { path: home, remove } = makeFolder(files)
  cpSync(home, cwd, { recursive: true })
  const env = cleanEnv(home)
  if (runtime === 'worker') {
    const worker = await startWrangler({ cwd, home, env, remove }, ['--var', `API_URL:${API_URL}`])
    return { ...worker, url: `http://localhost:${worker.port}` }
  }
  const child = startProcess(COMMANDS[runtime], { cwd, env: { ...env, API_URL, PORT: '0' } })
  const stop = () => child.stop().finally(remove)
  const [, port] = await child
    .waitFor(/Listening on http:\/\/127\.0\.0\.1:(\d+)/, START_TIMEOUT_MS)
    .catch(async (error) => {
      await stop()
      throw error
    })
  return { ...child, cwd, home, stop, url: `http://localhost:${port}` }
}

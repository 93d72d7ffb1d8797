import { delimiter } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { makeFolder } from '../support/folder.ts'
import { cleanEnv, startProcess } from '../support/process.ts'

/** The PATH of a user's terminal: npm's additions are gone, so `node` is the machine's own. */
const PATH = (process.env.PATH ?? '')
  .split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter)

/** Runs a command that must succeed. It keeps the developer's npm registry and cache. */
export const run = async (cwd: string, ...command: string[]) => {
  // Inside a git hook, GIT_* variables would point git at the checkout's own index.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('GIT_'))
  const env = {
    ...Object.fromEntries(inherited),
    PATH,
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
  }
  const { code, stdout, output } = await startProcess(command, { cwd, env }).exited
  expect(code, `${command.join(' ')}\n${output}`).toBe(0)
  return stdout.trim()
}

/** Starts a command as a terminal's foreground job, with an empty home and npm kept offline. */
export const startJob = (cwd: string, ...command: string[]) => {
  const home = makeFolder()
  const env = {
    ...cleanEnv(home.path),
    PATH,
    npm_config_offline: 'true',
    npm_config_update_notifier: 'false',
  }
  const options = { cwd, env, detached: true }
  const job = startProcess(command, options)
  const signalAll = (signal: NodeJS.Signals) => {
    try {
      process.kill(-job.pid, signal)
    } catch (error) {
      if (error.code !== 'ESRCH') throw error
    }
    return job.exited
  }
  onTestFinished(async () => {
    await signalAll('SIGKILL')
    home.remove()
  })
  return { ...job, home: home.path, pressCtrlC: () => signalAll('SIGINT') }
}

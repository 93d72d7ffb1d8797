import { execFile } from 'node:child_process'
import { homedir } from 'node:os'

/** What the trust stores need to know about a computer. */
export interface Machine {
  platform: NodeJS.Platform
  /** Where the system's own folders start: `/`, or the Windows folder. */
  root: string
  home: string
  isAdministrator: boolean
  /** Runs a program without a shell, and gives its output. */
  run(program: string, args: string[]): Promise<string>
}

export const run: Machine['run'] = (program, args) =>
  new Promise((resolve, reject) => {
    const child = execFile(program, args, (cause, stdout, stderr) => {
      if (!cause) return resolve(stdout)
      const problem =
        cause.code === 'ENOENT'
          ? `${program} is not installed`
          : `\`${[program, ...args].join(' ')}\` failed: ${(stderr || stdout).trim() || cause.code}`
      reject(new Error(problem, { cause }))
    })
    // sudo asks for its password on the terminal; nothing may wait on this pipe.
    child.stdin?.end()
  })

export const thisMachine = (): Machine => ({
  platform: process.platform,
  root: process.platform === 'win32' ? (process.env.SystemRoot ?? 'C:\\Windows') : '/',
  home: homedir(),
  isAdministrator: process.getuid?.() === 0,
  run,
})

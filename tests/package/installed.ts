import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { inject } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { ROOT } from '../support/folder.ts'
import { run } from './terminal.ts'

const BORROWED = ['express', 'connect', 'vite', 'vitest', 'ws', '@types/node', '@types/express']

const link = (name: string, project: string) => {
  const place = join(project, 'node_modules', name)
  mkdirSync(dirname(place), { recursive: true })
  symlinkSync(join(ROOT, 'node_modules', name), place, 'junction')
}

const install = async (project: string) => {
  await run(ROOT, 'npm', 'pack', '--pack-destination', project)
  const own = join(project, 'node_modules', manifest.name)
  mkdirSync(own, { recursive: true })
  await run(project, 'tar', '-xf', tarballIn(project), '-C', own, '--strip-components=1')
  // Only what the package declares, so that an undeclared import fails. Links need no network.
  for (const name of new Set([...Object.keys(manifest.dependencies), ...BORROWED]))
    link(name, project)
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }')
}

export const tarballIn = (project: string) =>
  join(project, readdirSync(project).find((name) => name.endsWith('.tgz')) as string)

/**
 * A project that has the packed tarball in its node_modules, beside express, connect, vite, vitest
 * and ws. All test files of a run share it: each writes into a subfolder of its own.
 */
export const installed = async (): Promise<string> => {
  const project = join(inject('runFolder'), 'project')
  const [done, failed] = [`${project}.done`, `${project}.failed`]
  try {
    mkdirSync(project)
  } catch {
    while (!existsSync(done) && !existsSync(failed)) await sleep(50)
    if (existsSync(failed)) throw new Error('Another test file failed to install the package.')
    return project
  }
  await install(project).catch((error) => {
    writeFileSync(failed, '')
    throw error
  })
  writeFileSync(done, '')
  return project
}

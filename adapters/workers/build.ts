// The build command of wrangler.toml. It writes the Worker's entry, with the config in it.
import { mkdir, readlink, rm, symlink, writeFile } from 'node:fs/promises'
import { join, relative, resolve, sep } from 'node:path'
import { messageOf, UncorsError } from '../../src/errors.ts'
import { findConfigFile, readConfigFile } from '../node/config-file.ts'
import { pathsFrom } from '../node/paths.ts'
import { checkForWorkers } from './check.ts'

const OUTPUT = resolve('.wrangler/uncors')
const WATCHED = join(OUTPUT, 'watched')

/** The data is raw, so `${env:NAME}` stays a reference and its value stays out of the bundle. */
const entryFor = (data: unknown): string => {
  const worker = relative(OUTPUT, join(import.meta.dirname, 'worker.ts')).replaceAll(sep, '/')
  return `import { createWorker } from ${JSON.stringify(worker)}

export default createWorker(JSON.parse(${JSON.stringify(JSON.stringify(data))}))
`
}

/** `watch_dir` is a fixed list, so one of its folders gets a link to the config in use. */
const watch = async (file: string): Promise<void> => {
  const link = join(WATCHED, 'config')
  const path = resolve(pathsFrom('.')(file))
  // A new link would itself count as a change, and start the build again.
  if ((await readlink(link).catch(() => undefined)) === path) return
  await rm(link, { force: true })
  await symlink(path, link).catch((error) => {
    console.warn(`warning: restart wrangler after changing ${file}: ${messageOf(error)}`)
  })
}

const build = async (): Promise<void> => {
  const file = process.env.UNCORS_CONFIG || findConfigFile()
  if (!file) {
    const message = 'There is no .uncors.yaml here. Write one, or name a file in UNCORS_CONFIG.'
    throw new UncorsError('unreadable-file', message)
  }
  const source = await readConfigFile(file)
  const warnings = [...(source.warnings ?? []), ...(await checkForWorkers(source))]
  for (const warning of warnings) console.warn(`warning: ${warning}`)
  await mkdir(WATCHED, { recursive: true })
  await watch(file)
  await writeFile(join(OUTPUT, 'worker.js'), entryFor(source.data))
}

await build().catch((error) => {
  if (!(error instanceof UncorsError)) throw error
  console.error(error.message)
  process.exitCode = 1
})

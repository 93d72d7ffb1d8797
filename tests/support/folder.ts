import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

/** Contents by relative path. */
export type Files = Record<string, string | Uint8Array>

export const ROOT = join(import.meta.dirname, '..', '..')

/** A new temporary folder that holds these files. */
export const makeFolder = (files: Files = {}) => {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'uncors-test-')))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true })
    writeFileSync(join(path, name), content)
  }
  return { path, remove: () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }) }
}

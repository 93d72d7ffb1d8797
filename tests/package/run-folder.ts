import type { TestProject } from 'vitest/node'
import { makeFolder } from '../support/folder.ts'

/** Gives all test files of a run one folder to share. */
export default (project: TestProject) => {
  const { path, remove } = makeFolder()
  project.provide('runFolder', path)
  return remove
}

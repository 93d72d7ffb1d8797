import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/folder.ts'
import { GAPS } from './capabilities.ts'
import { areas } from './harness/areas.ts'

test('docs/runtimes.md lists exactly the declared gaps', () => {
  const page = readFileSync(join(ROOT, 'docs/runtimes.md'), 'utf8')
  const section = page.split(/^## /m).find((text) => text.startsWith('Gaps'))
  const rows = Object.entries(GAPS).flatMap(([capability, gaps]) =>
    Object.entries(gaps).map(([runtime, why]) => `| \`${capability}\` | ${runtime} | ${why} |`),
  )
  expect(section.match(/^\| `.*$/gm)).toEqual(rows)
})

test('the declared capabilities are those that cases need', () => {
  const needed = areas.flatMap((area) => area.cases).flatMap(({ needs = [] }) => needs)
  expect(new Set(needed)).toEqual(new Set(Object.keys(GAPS)))
})

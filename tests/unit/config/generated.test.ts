import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { generatedFiles } from '../../../scripts/generated.ts'
import { ROOT } from '../../support/folder.ts'

test.each(Object.entries(generatedFiles()))('%s is up to date', (file, content) => {
  expect(readFileSync(join(ROOT, file), 'utf8'), 'Run `npm run schema`').toBe(content)
})

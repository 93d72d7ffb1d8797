import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/folder.ts'

test('the unit passes systemd-analyze verify', ({ skip }) => {
  const unit = join(ROOT, 'deploy', 'uncors.service')
  const { error, status, stderr } = spawnSync('systemd-analyze', ['verify', unit], {
    encoding: 'utf8',
  })
  skip(Boolean(error), 'systemd-analyze is not installed')
  expect(status).toBe(0)
  // A misspelt key is only a warning.
  expect(stderr).not.toContain('uncors.service')
})

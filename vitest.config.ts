import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['tests/**/*.test.ts'],
    globalSetup: 'tests/package/run-folder.ts',
    // Tests wait on other processes for much of their time, so two cores can carry two files.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 30_000,
    hookTimeout: 90_000,
    // Conformance cases mostly wait on other processes, and the slow ones must not hold every slot.
    maxConcurrency: 16,
  },
})

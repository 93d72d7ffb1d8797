import { execSync } from 'node:child_process'
import { rm } from 'node:fs/promises'
import { resolve } from 'node:path'
import { build } from 'esbuild'
import { compileWorker } from '../adapters/workers/compile.ts'

// Node and Deno refuse TypeScript under node_modules, so the package ships built files.
await rm('dist', { recursive: true, force: true })

await build({
  entryPoints: {
    uncors: 'uncors.ts',
    index: 'src/index.ts',
    node: 'adapters/node/index.ts',
    deno: 'adapters/deno/index.ts',
    bun: 'adapters/bun/index.ts',
    workers: 'adapters/workers/index.ts',
    middleware: 'adapters/connect/index.ts',
  },
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20.19',
  format: 'esm',
  // Without chunks, the dependencies of a lazy import would be hoisted and load at start-up.
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  logLevel: 'warning',
})

// `uncors bundle` copies this, since the package comes without a bundler.
await compileWorker(resolve('dist/worker.js'))

execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' })

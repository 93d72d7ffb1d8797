import { execSync } from 'node:child_process'
import { cp, readFile, rm } from 'node:fs/promises'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build, type Plugin } from 'esbuild'
import { compileWorker } from '../adapters/workers/compile.ts'

/**
 * zod keeps its settings on `globalThis`. A copy of our own, which keeps them to itself, changes no
 * global, and an app's `z.config()` cannot reword our messages.
 */
const privateZod: Plugin = {
  name: 'private-zod',
  setup: (bundler) => {
    const path = fileURLToPath(import.meta.resolve('zod'))
    bundler.onResolve({ filter: /^zod$/ }, () => ({ path, sideEffects: false }))
    bundler.onLoad({ filter: /zod.v4.core.(core|registries)\.js$/ }, async ({ path }) => {
      const licence = await readFile('node_modules/zod/LICENSE', 'utf8')
      const source = await readFile(path, 'utf8')
      return { contents: `/*! zod: ${licence}*/\nconst globalThis = {};\n${source}` }
    })
  },
}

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
  plugins: [privateZod],
  platform: 'node',
  target: 'node20.19',
  format: 'esm',
  // Without chunks, the dependencies of a lazy import would be hoisted and load at start-up.
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  logLevel: 'warning',
})

// The inspector is a chunk, and looks for its page beside itself.
await cp('src/inspector/page', 'dist/chunks/page', { recursive: true })

// `uncors bundle` copies this, since the package comes without a bundler.
await compileWorker(resolve('dist/worker.js'))

execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' })

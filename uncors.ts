#!/usr/bin/env node
import module from 'node:module'

// From Node 22 on, later starts skip compiling whatever is imported after this.
module.enableCompileCache?.()
const { main } = await import('./adapters/cli/main.ts')

await main(process.argv.slice(2))

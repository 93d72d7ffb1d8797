#!/usr/bin/env node
import { main } from './adapters/cli/main.ts'

await main(process.argv.slice(2))

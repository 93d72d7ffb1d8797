import { report } from './fetch-worker.ts'

console.log(await report(process.argv.slice(2)))

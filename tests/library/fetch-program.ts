// Prints what the Web handler makes of each path of a target, on the runtime that runs this.
import { Buffer } from 'node:buffer'
import { createUncors } from '../../src/index.ts'

const [to, ...paths] = process.argv.slice(2)
const { fetch } = await createUncors({ mappings: [{ from: 'localhost', to }] })
const results = {}
for (const path of paths) {
  const headers = { 'Accept-Encoding': 'gzip, br' }
  const answer = await fetch(new Request(`http://localhost/${path}`, { headers }))
  results[path] = {
    status: answer.status,
    coding: answer.headers.get('content-encoding'),
    length: answer.headers.get('content-length'),
    hex: Buffer.from(await answer.arrayBuffer()).toString('hex'),
  }
}
console.log(JSON.stringify(results))

// Imports every entry, uses all that could keep a process alive, stops, and prints what it changed.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import https from 'node:https'
import { homedir } from 'node:os'
import WebSocket from 'ws'

const HOLDERS = { globalThis, Reflect, Symbol, Error, object: Object.prototype, env: process.env }

const snapshot = () =>
  new Map([
    ...Object.entries(HOLDERS).flatMap(([name, holder]) =>
      Reflect.ownKeys(holder).map((key) => [`${name}.${String(key)}`, holder[key]]),
    ),
    ...process.eventNames().map((name) => [`on ${String(name)}`, process.listenerCount(name)]),
  ])

// Reading Node's lazy globals defines further ones.
snapshot()
const before = snapshot()
const changed = () => {
  const now = snapshot()
  const keys = new Set([...before.keys(), ...now.keys()])
  return [...keys].filter((key) => !Object.is(before.get(key), now.get(key)))
}

for (const entry of process.argv.slice(2)) await import(entry)
const started = process.getActiveResourcesInfo().filter((name) => !/Req|Pipe/.test(name))
const onImport = changed()

const { startUncors } = await import('uncors-edge/node')
const server = await startUncors('uncors.json', { watch: true })
const ca = readFileSync(`${homedir()}/.config/uncors/ca.crt`)
const statuses = []
for (const path of ['/lua', '/plain', '/endless']) {
  const [answer] = await once(https.get(server.url + path, { ca }), 'response')
  statuses.push(answer.resume().on('error', () => {}).statusCode)
}
await once(new WebSocket(server.url.replace('http', 'ws'), { ca }), 'open')
await server.stop()

console.log(JSON.stringify({ started, onImport, onUse: changed(), statuses }))

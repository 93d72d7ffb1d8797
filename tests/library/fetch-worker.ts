import { createUncors } from '../../src/index.ts'

/** What the Web handler makes of each path of a target, on the runtime that runs this. */
export const report = async ([to, ...paths]) => {
  const { fetch } = await createUncors({ mappings: [{ from: 'http://localhost', to }] })
  const results = {}
  for (const path of paths) {
    const headers = { 'Accept-Encoding': 'gzip, br' }
    const answer = await fetch(new Request(`http://localhost/${path}`, { headers }))
    const bytes = new Uint8Array(await answer.arrayBuffer())
    results[path] = {
      status: answer.status,
      coding: answer.headers.get('content-encoding'),
      length: answer.headers.get('content-length'),
      hex: Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''),
    }
  }
  return JSON.stringify(results)
}

export default { fetch: async (request) => new Response(await report(await request.json())) }

import { readFile } from 'node:fs/promises'
import { createServer, type Server } from 'node:http'
import { getMimeType } from 'hono/utils/mime'

/** The two addresses that the page compares. */
type Bases = { direct: string; proxied: string }

const readPageFile = async (name: string): Promise<Buffer | undefined> =>
  /^[\w-]+\.\w+$/.test(name)
    ? readFile(new URL(`page/${name}`, import.meta.url)).catch(() => undefined)
    : undefined

/** Stands in for a front end's dev server. */
export const createPageServer = (bases: Bases): Server =>
  createServer(async (request, response) => {
    const name = request.url?.slice(1).split('?')[0] || 'index.html'
    const body = name === 'bases.json' ? JSON.stringify(bases) : await readPageFile(name)
    if (!body) return response.writeHead(404).end('Not found')
    response.writeHead(200, { 'content-type': getMimeType(name) ?? 'text/plain' }).end(body)
  })

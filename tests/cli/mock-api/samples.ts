import type { RequestListener } from 'node:http'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { gunzipSync, gzipSync } from 'node:zlib'
import { request } from '../../support/client.ts'
import { routes, startTarget } from '../../support/target.ts'

export const CONFIG_FILE = join(import.meta.dirname, 'mock-api.config.cjs')
export const ANSWERS_FILE = join(import.meta.dirname, 'answers.json')

/** A method and a target, and perhaps a body, which is JSON unless it looks like a form. */
export const SAMPLES = [
  'GET /mock_status',
  'GET /users?page=2&key=mine',
  'POST /users {"name":"morpheus"}',
  'DELETE /users/1',
  'GET /page',
  'GET /search/users',
  'GET /Search/Users/?page=2&q=mine',
  'POST /api/users {"name":"morpheus","job":"leader"}',
  'POST /api/users [1,2]',
  'POST /api/users a=1',
  'GET /priority',
  'GET /skip-client',
  'GET /skip-forward',
  'GET /skip-none',
  'GET /query?z=1&z=2&a=old&deep[x]=1',
  'POST /payload {"name":"morpheus","job":"leader"}',
  'POST /payload',
  'POST /payload a=1&job=x',
  'POST /longer {"job":"x"}',
  'POST /as-form {"a":1}',
  'PUT /before/21 {"name":"neo"}',
  'GET /posts/7',
  'GET /shaped',
  'GET /zipped',
  'GET /missing',
  'GET /object',
  'HEAD /object',
  'GET /list',
  'GET /text',
  'GET /typed',
  'GET /bytes',
  'GET /nothing',
  'GET /no-content',
  'GET /decided/418',
  'GET /count',
  'GET /count?again',
  'GET /default',
  'POST /echo {"a":[1]}',
  'POST /echo',
  'POST /echo {broken',
  'PATCH /any {"a":1}',
  ...['/p/1', '/p/a%20b/c%2Fd/', '/digits/12', '/range/a-b-c', '/file/a.b.c', '/file/a']
    .concat('/star/a/b/and/', '/rest/a/b', '/more/a/b/c', '/color/xx', '/abe', '/abcde')
    .concat('/pet/DOG/1', '/a.json', '/slash')
    .map((path) => `GET ${path}`),
  // No route takes these.
  ...['/echo', '/p', '/p/1/2/3', '/digits/x', '/pet/cow/1', '/aXjson'].map((path) => `GET ${path}`),
  // Last, since mock-api dies of it.
  'GET /redirect',
]

const COMPARED = ['host', 'cookie', 'accept', 'referer', 'content-type', 'skip_req_headers'].concat(
  'skip_forward_all_headers',
  'x-client',
  'x-shared',
  'x-own',
)

const JSON_TYPE = { 'Content-Type': 'application/json' }

const describing =
  (name: string): RequestListener =>
  async (asked, response) => {
    const { method, url, headers } = asked
    const lines = COMPARED.map((key) => [key, headers[key]?.toString().replace(/:\d+$/, '')])
    const body = await text(asked).catch(() => 'broken')
    const seen = { target: name, method, url, ...Object.fromEntries(lines), sent: body }
    response.writeHead(200, JSON_TYPE).end(JSON.stringify(seen))
  }

const SPECIAL: Record<string, RequestListener> = {
  '/redirect': (_, response) => response.writeHead(302, { Location: '/landed' }).end(),
  '/page': (_, response) =>
    response.writeHead(200, { 'Content-Type': 'text/html', 'X-Reply': 'target' }).end('<p>'),
  '/missing': (_, response) => response.writeHead(404, { 'Content-Type': 'text/html' }).end('gone'),
  '/zipped': (_, response) =>
    response.writeHead(200, { ...JSON_TYPE, 'Content-Encoding': 'gzip' }).end(gzipSync('{"a":1}')),
}

/** The two targets, and the variables by which the config finds them. */
export const startTargets = async () => {
  const main = await startTarget((asked, response) => {
    const isSpecial = (asked.url?.split('?')[0] as string) in SPECIAL
    return (isSpecial ? routes(SPECIAL) : describing('main'))(asked, response)
  })
  const other = await startTarget(describing('other'))
  return {
    env: { MAIN: main.url, OTHER: other.url },
    stop: () => Promise.all([main.stop(), other.stop()]),
  }
}

export const answerTo = async (sample: string, port: number) => {
  const [method, target, body] = sample.split(' ')
  const type = body?.includes('=') ? 'application/x-www-form-urlencoded' : 'application/json'
  const headers = {
    'X-Client': 'client',
    'X-Shared': 'client',
    ...(body && { 'Content-Type': type }),
  }
  const answer = await request(`http://localhost:${port}${target}`, { method, headers, body })
  const content = answer.headers['content-encoding'] ? `${gunzipSync(answer.body)}` : answer.text
  // The page of a failure is each tool's own, and Express's names paths on the machine.
  if (answer.status === 400 || answer.status >= 500) return { status: answer.status }
  const mediaType = answer.headers['content-type']?.split(';')[0]
  return {
    status: answer.status,
    type: mediaType,
    reply: answer.headers['x-reply'],
    body: content && mediaType === 'application/json' ? JSON.parse(content) : content,
  }
}

// Each .lua file here is served under its own name. Its first lines say how it is asked:
//   -- route: /{id}
//   --> POST /7?a=1 | X-Name: value | body: text
import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'

export const HOST = 'samples.scripts.test'
export const ANSWERS_FILE = join(import.meta.dirname, 'go-answers.json')

const COMPARED_HEADERS = /^(x-(?!uncors)|(cache-control|etag|link|location|set-cookie)$)/

const parseRequest = (name: string, line: string) => {
  const [head = '', body] = line.split(' | body: ')
  const [start = '', ...fields] = head.split(' | ')
  const [method, target] = start.split(' ')
  const headers: Record<string, string[] | string> = {}
  for (const [key = '', value = ''] of fields.map((field) => field.split(': '))) {
    headers[key] = key in headers ? [headers[key] ?? [], value].flat() : value
  }
  return { line, path: `/${name}${target === '/' ? '' : target}`, method, headers, body }
}

export const SAMPLES = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.lua'))
  .map((file) => {
    const name = basename(file, '.lua')
    const script = readFileSync(join(import.meta.dirname, file), 'utf8')
    const route = script.match(/^-- route: (.*)/m)?.[1] ?? ''
    const requests = (script.match(/(?<=^--> ).*/gm) ?? []).map((line) => parseRequest(name, line))
    return { name, requests, rule: { path: `/${name}${route}`, script } }
  })

export type Ask = (
  address: string,
  options?: Partial<ReturnType<typeof parseRequest>>,
) => Promise<{ status: number; headers: object; text: string }>

/** A sample's answers by request, without what a server adds by itself, such as a guessed type. */
export const answersOf = async ({ requests, rule }: (typeof SAMPLES)[number], ask: Ask) => {
  const isCompared = (name: string) =>
    name === 'content-type' ? rule.script.includes('"Content-Type"') : COMPARED_HEADERS.test(name)
  const answers: Record<string, object> = {}
  for (const { line, path, ...options } of requests) {
    const { status, headers, text } = await ask(HOST + path, options)
    answers[line] = {
      status,
      headers: Object.fromEntries(Object.entries(headers).filter(([name]) => isCompared(name))),
      body: text.replaceAll(new RegExp(`${HOST}:\\d+`, 'g'), `${HOST}:PORT`),
    }
  }
  return answers
}

import { afterAll, beforeAll, expect, test } from 'vitest'
import { makeAuthority } from '../support/certificates.ts'
import { routes, startTarget } from '../support/target.ts'
import { startUncors } from '../support/uncors.ts'
import { openChrome } from './chrome.ts'

const PAST = 'Expires=Thu, 01 Jan 1970 00:00:00 GMT'
const FUTURE = 'Expires=Fri, 01 Jan 2100 00:00:00 GMT'

let target: Awaited<ReturnType<typeof startTarget>>
let site: Awaited<ReturnType<typeof startTarget>>
let proxy: Awaited<ReturnType<typeof startUncors>>

/** Answers with the status and headers in the query. */
const answerAsAsked = (request, response) => {
  const query = new URL(request.url, target.url).searchParams
  response.writeHead(Number(query.get('status')), JSON.parse(query.get('headers'))).end()
}

beforeAll(async () => {
  const { ca, issue } = await makeAuthority()
  target = await startTarget(routes({ '/answer': answerAsAsked }), { tls: await issue() })
  site = await startTarget((_, response) => response.end('<!doctype html>'))
  const mappings = ['localhost', 'app.test'].map((host) => ({
    from: `http://${host}:0`,
    to: target.url,
    upstream: { ca: 'ca.pem' },
  }))
  proxy = await startUncors({ config: { mappings }, files: { 'ca.pem': ca } })
})

afterAll(() => Promise.all([proxy?.stop(), target?.stop(), site?.stop()]))

/** Opens a page on another port of this host, and gives ways to call the proxy from its script. */
const openSite = async (context, host) => {
  const page = await openChrome(context)
  await page.goto(`http://${host}:${site.port}`)
  const { origin } = new URL(proxy.urls.find((url) => url.includes(host)))
  const call = (path) =>
    page.evaluate(async (url) => {
      const response = await fetch(url, { credentials: 'include' })
      return { headers: Object.fromEntries(response.headers), text: await response.text() }
    }, origin + path)
  return {
    page,
    receive: (headers, status = 200) =>
      call(`/answer?${new URLSearchParams({ status, headers: JSON.stringify(headers) })}`),
    cookiesAtTarget: async () =>
      JSON.parse((await call('/echo')).text)
        .headers.cookie?.split('; ')
        .sort() ?? [],
  }
}

// Browsers count localhost as secure even over plain HTTP, and app.test not.
const HOSTS = ['localhost', 'app.test']

test.for(HOSTS)(
  'production cookies are stored, returned and cleared on %s',
  async (host, context) => {
    const { page, receive, cookiesAtTarget } = await openSite(context, host)
    const cookies = [
      'a=1; Domain=api.test; Secure; SameSite=None',
      '__Host-b=2; Secure; Path=/',
      '__Secure-c=3; Secure; HttpOnly; Domain=.api.test',
      'd=4; Secure; SameSite=None; Partitioned',
      '__Http-e=5; Secure; HttpOnly',
      '__Host-Http-f=6; Secure; HttpOnly; Path=/',
    ]

    await receive({ 'Set-Cookie': cookies.map((cookie) => `${cookie}; ${FUTURE}`) })
    expect(await cookiesAtTarget()).toEqual([
      '__Host-Http-f=6',
      '__Host-b=2',
      '__Http-e=5',
      '__Secure-c=3',
      'a=1',
      'd=4',
    ])
    const readable = await page.evaluate(() => document.cookie)
    expect(readable).toContain('a=1')
    expect(readable).not.toContain('c=3')

    await receive({ 'Set-Cookie': cookies.map((cookie) => `${cookie}; ${PAST}`) })
    expect(await cookiesAtTarget()).toEqual([])
  },
)

test('a cookie set by a redirect reaches the page that it leads to', async (context) => {
  const { receive } = await openSite(context, 'app.test')
  const headers = { Location: `${target.url}/home`, 'Set-Cookie': '__Host-a=1; Secure; Path=/' }

  const { text } = await receive(headers, 302)

  expect(JSON.parse(text)).toMatchObject({ url: '/home', headers: { cookie: '__Host-a=1' } })
})

test('a script with credentials reads the headers of a target that allows *', async (context) => {
  const { receive } = await openSite(context, 'app.test')

  const { headers } = await receive({
    'Access-Control-Allow-Origin': '*',
    'Access-Control-Expose-Headers': '*',
    'Content-Disposition': 'attachment; filename="report.csv"',
  })

  expect(headers['content-disposition']).toBe('attachment; filename="report.csv"')
})

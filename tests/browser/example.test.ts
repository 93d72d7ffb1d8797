import { once } from 'node:events'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { createApi } from '../../examples/api/api.ts'
import { createPageServer } from '../../examples/api/page-server.ts'
import { caFileOf, startUncors } from '../support/uncors.ts'
import { openChrome } from './chrome.ts'

const THROUGH_THE_PROXY = {
  login: 'passed: Signed in as demo',
  put: 'passed: Saved “hello”',
  header: 'passed: X-Total-Count: 42',
  events: 'passed: tick 1, tick 2',
  socket: 'passed: echo: ping',
}

const DIRECTLY = {
  login: 'failed: No readable answer',
  put: 'failed: No readable answer',
  header: 'failed: No readable answer',
  events: 'failed: Not connected',
  socket: 'failed: Not connected',
}

// The page server reads these on each request, so each test points the page at its own mapping.
const bases = { direct: '', proxied: '' }
const api = createApi()
const pageServer = createPageServer(bases)
let proxy: Awaited<ReturnType<typeof startUncors>>
/** A second proxy, which only puts HTTPS in front of the page. */
let pageProxy: Awaited<ReturnType<typeof startUncors>>

const listen = async (server) => {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

const mapTo = (to, origins) =>
  startUncors({ config: { mappings: origins.map((origin) => ({ from: `${origin}:0`, to })) } })

const localUrl = (uncors, origin) => new URL(uncors.urls.find((url) => url.startsWith(origin)))

const pageUrl = (origin) =>
  origin.startsWith('https')
    ? localUrl(pageProxy, origin).href
    : `${origin}:${pageServer.address().port}`

const readColumn = async (page, way) =>
  Object.fromEntries(
    await page.$$eval(`tbody .${way}`, (cells) =>
      cells.map((cell) => [cell.parentElement.id, `${cell.dataset.state}: ${cell.textContent}`]),
    ),
  )

beforeAll(async () => {
  bases.direct = await listen(api)
  const secure = ['https://localhost', 'https://app.test']
  proxy = await mapTo(bases.direct, ['http://localhost', 'http://app.test', ...secure])
  pageProxy = await mapTo(await listen(pageServer), secure)
})

afterAll(async () => {
  await Promise.all([proxy?.stop(), pageProxy?.stop()])
  for (const server of [api, pageServer]) server.close().closeAllConnections()
})

test.for([
  ['http://localhost', 'http://localhost', 'http/1.1'],
  ['http://app.test', 'http://app.test', 'http/1.1'],
  ['https://localhost', 'https://localhost', 'h2'],
  ['https://app.test', 'https://app.test', 'h2'],
  // Cross-site: by scheme alone, then by host too.
  ['http://localhost', 'https://localhost', 'h2'],
  ['http://localhost', 'https://app.test', 'h2'],
])(
  'a page on %s fails directly, and works through %s over %s',
  { timeout: 60_000 },
  async ([pageOrigin, proxyOrigin, protocol], context) => {
    bases.proxied = localUrl(proxy, proxyOrigin).origin
    const page = await openChrome(
      context,
      protocol === 'h2' ? [proxy, pageProxy].map(caFileOf) : [],
    )
    const protocols = new Set()
    const devtools = await page.context().newCDPSession(page)
    await devtools.send('Network.enable')
    devtools.on('Network.responseReceived', ({ response }) => {
      if (response.url.startsWith(`${bases.proxied}/`)) protocols.add(response.protocol)
    })

    await page.goto(pageUrl(pageOrigin))
    await page.waitForSelector('table[aria-busy=false]')

    expect(await readColumn(page, 'proxied')).toEqual(THROUGH_THE_PROXY)
    expect(await readColumn(page, 'direct')).toEqual(DIRECTLY)
    expect([...protocols]).toEqual([protocol])
  },
)

test('a browser that does not trust the CA refuses the certificate', async (context) => {
  const page = await openChrome(context)
  const { href } = localUrl(proxy, 'https://app.test')
  await expect(page.goto(href)).rejects.toThrow('ERR_CERT_AUTHORITY_INVALID')
})

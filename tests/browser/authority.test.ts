import { expect, test } from 'vitest'
import { startTarget } from '../support/target.ts'
import { startUncors } from '../support/uncors.ts'
import { openChrome } from './chrome.ts'

const IMAGE = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'

const html = (text) => (_, response) => response.setHeader('Content-Type', 'text/html').end(text)

const secrets = ({ url }, response) => {
  const isImage = url.endsWith('/image')
  response.setHeader('Content-Type', isImage ? 'image/svg+xml' : 'text/javascript')
  response.setHeader('Cache-Control', 'no-store').end(isImage ? IMAGE : '"secret"')
}

/** Runs in the page. Tries each way to reach `base`, and lists those that gave it something. */
const reach = async (base) => {
  const load = (tag, properties) =>
    new Promise((resolve) => {
      const events = { onload: () => resolve(true), onerror: () => resolve(false) }
      document.body.append(Object.assign(document.createElement(tag), properties, events))
    })
  const read = (path, init) =>
    fetch(base + path, init).then(
      async (answer) => (await answer.text()).includes('secret'),
      () => false,
    )
  const form = async () => {
    await load('iframe', { name: 'sink', srcdoc: '' })
    const frame = document.querySelector('iframe')
    const element = document.body.appendChild(document.createElement('form'))
    Object.assign(element, { method: 'POST', action: `${base}/form`, target: 'sink' }).submit()
    await new Promise((resolve) => frame.addEventListener('load', resolve))
    return frame.contentDocument !== null
  }
  const ways = {
    fetch: read('/fetch'),
    put: read('/put', { method: 'PUT' }),
    post: read('/post', { method: 'POST', mode: 'no-cors', body: 'x' }),
    head: read('/head', { method: 'HEAD', mode: 'no-cors' }),
    script: load('script', { src: `${base}/script` }),
    image: load('img', { src: `${base}/image` }),
    form: form(),
    socket: new Promise((resolve) => {
      const socket = new WebSocket(`${base.replace('http', 'ws')}/socket`)
      Object.assign(socket, { onopen: () => resolve(true), onerror: () => resolve(false) })
    }),
  }
  const results = await Promise.all(Object.values(ways))
  return Object.keys(ways).filter((_, i) => results[i])
}

const startAll = async (context, pages, mappingsFor) => {
  const site = await startTarget(pages)
  const api = await startTarget(secrets, { webSocket: { onConnection() {} } })
  context.onTestFinished(() => Promise.all([site.stop(), api.stop()]))
  const [{ port, stop }, page] = await Promise.all([
    startUncors({ config: { mappings: mappingsFor(api) } }),
    openChrome(context),
  ])
  context.onTestFinished(() => stop())
  const arrived = () =>
    api.seen
      .splice(0)
      .map(({ method, url }) => `${method} ${url}`)
      .sort()
  return { site, api, port, page, arrived }
}

test('an untrusted page cannot use a mapping that lends credentials', async (context) => {
  const hosts = ['localhost', 'api.local']
  const { site, port, page, arrived } = await startAll(
    context,
    ({ url }, response) =>
      html(`<meta name="referrer" content="${url.slice(1)}"><p>Page`)({}, response),
    (api) => hosts.map((host) => ({ from: `http://${host}:0`, to: `http://a:b@${api.authority}` })),
  )

  for (const host of hosts) {
    // The same attempts work from a trusted page, so it is the proxy that stops them.
    await page.goto(`http://${host}:${site.port}/origin`)
    const base = `http://${host}:${port}`
    expect(await page.evaluate(reach, base)).toEqual(['fetch', 'put', 'script', 'image', 'socket'])
    expect(arrived()).toEqual(expect.arrayContaining(['POST /form', 'POST /post', 'HEAD /head']))

    for (const policy of ['origin', 'no-referrer']) {
      await page.goto(`http://other.example.com:${site.port}/${policy}`)
      expect(await page.evaluate(reach, base), `${host} ${policy}`).toEqual([])
      const isAnonymous = host === 'api.local' && policy === 'no-referrer'
      expect(arrived(), `${host} ${policy}`).toEqual(
        isAnonymous ? ['GET /image', 'GET /script'] : [],
      )
    }
  }
})

test('a page loaded through the gateway cannot read another target', async (context) => {
  const hosts = ['localhost', 'api.local']
  const { site, api, port, page, arrived } = await startAll(
    context,
    ({ headers }, response) => {
      response.setHeader('Set-Cookie', 'id=1; Path=/')
      response.setHeader('Content-Security-Policy', 'sandbox allow-scripts allow-same-origin')
      html(`<p>${headers.cookie}</p><script>document.title = 'ran'</script>`)({}, response)
    },
    () => hosts.map((host) => ({ from: `http://${host}:0`, gateway: true })),
  )

  for (const host of hosts) {
    const gateway = `http://${host}:${port}`
    await page.context().addCookies([{ name: 'own', value: '1', url: gateway }])
    await page.goto(`${gateway}/${site.url}/`)
    await page.goto(`${gateway}/${site.url}/again`)
    expect([await page.title(), await page.textContent('p')]).toEqual(['', 'id=1'])

    // Even a script that did run there, as this one does by the debugger, would be refused.
    const read = async (url) => [origin, (await fetch(url)).status]
    expect(await page.evaluate(read, `${gateway}/${api.url}/fetch`)).toEqual(['null', 403])
    expect(arrived()).toEqual([])

    await page.goto(`${gateway}/${api.url}/fetch`)
    expect(api.seen.splice(0).map(({ headers }) => headers.cookie)).toEqual([undefined])
  }
})

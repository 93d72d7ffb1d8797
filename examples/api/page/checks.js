const call = async (url, init) => {
  const response = await fetch(url, { credentials: 'include', ...init }).catch(() => {
    // A script never learns whether CORS or the network stopped it.
    throw new Error('No readable answer')
  })
  if (!response.ok) throw new Error(`${response.status} ${await response.text()}`)
  return response
}

/** Collects the first messages of an EventSource or a WebSocket, then closes it. */
const receive = (source, count) =>
  new Promise((resolve, reject) => {
    const messages = []
    source.onmessage = ({ data }) => {
      if (messages.push(data) === count) resolve(messages.join(', '))
    }
    source.onerror = source.onclose = () => reject(new Error('Not connected'))
  }).finally(() => source.close())

/** One row each, run in order. `run` takes the API's base URL and returns what it saw, or throws. */
export const checks = [
  {
    id: 'login',
    title: 'Log in',
    detail: 'Cookies with Domain, Secure, SameSite=None and a __Host- name',
    run: async (base) => {
      await call(`${base}/login`, { method: 'POST' })
      const { user } = await (await call(`${base}/me`)).json()
      return `Signed in as ${user}`
    },
  },
  {
    id: 'put',
    title: 'Save a note',
    detail: 'A PUT that needs a preflight; the API checks its Origin',
    run: async (base) => {
      const response = await call(`${base}/note`, {
        method: 'PUT',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ note: 'hello' }),
      })
      return `Saved “${(await response.json()).saved}”`
    },
  },
  {
    id: 'header',
    title: 'Read a custom header',
    detail: 'Hidden from scripts unless the answer exposes it',
    run: async (base) => {
      const total = (await call(`${base}/items`)).headers.get('x-total-count')
      if (total === null) throw new Error('The header is hidden')
      return `X-Total-Count: ${total}`
    },
  },
  {
    id: 'events',
    title: 'Follow an event stream',
    detail: 'Server-sent events from an answer that never ends',
    run: (base) => receive(new EventSource(`${base}/events`, { withCredentials: true }), 2),
  },
  {
    id: 'socket',
    title: 'Talk over a WebSocket',
    detail: 'The API checks the Origin and the cookies of the upgrade',
    run: (base) => {
      const socket = new WebSocket(`${base.replace(/^http/, 'ws')}/socket`)
      socket.onopen = () => socket.send('ping')
      return receive(socket, 1)
    },
  },
]

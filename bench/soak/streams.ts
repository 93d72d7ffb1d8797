import { get } from 'node:http'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import WebSocket from 'ws'
import { PATIENCE_MS } from './client.ts'
import { BEAT_MS } from './target.ts'

interface Listener {
  onMessage(text: string): void
  onEnd(why: unknown): void
}

/** Opens a stream whose messages are `prefix` and a count, and gives the way to close it. */
type Open = (port: number, id: number, on: Listener) => { prefix: string; close(): void }

const headersFor = (port: number) => ({ Host: `steady.localhost:${port}` })

const webSocket: Open = (port, id, { onMessage, onEnd }) => {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/socket/${id}`, { headers: headersFor(port) })
  let beat = 0
  let timer: NodeJS.Timeout | undefined
  const send = () => socket.send(`${id} ${beat++}`)
  socket.on('message', (data) => onMessage(`${data}`))
  socket.on('error', onEnd).on('close', onEnd)
  socket.on('open', () => {
    send()
    timer = setInterval(send, BEAT_MS)
  })
  const close = () => {
    clearInterval(timer)
    socket.terminate()
  }
  return { prefix: `/socket/${id} ${id}`, close }
}

const eventStream: Open = (port, id, { onMessage, onEnd }) => {
  const options = { headers: headersFor(port), agent: false }
  const request = get(`http://127.0.0.1:${port}/events/${id}`, options, (input) => {
    createInterface({ input })
      .on('line', (line) => line && onMessage(line))
      .on('error', onEnd)
      .on('close', () => onEnd('closed'))
  }).on('error', onEnd)
  return { prefix: `data: ${id}`, close: () => request.destroy() }
}

export const until = async (isDone: () => boolean | Promise<boolean>, limit = PATIENCE_MS) => {
  for (const end = Date.now() + limit; Date.now() < end; await sleep(25)) {
    if (await isDone()) return true
  }
  return false
}

const OPENED_AT_ONCE = 100

/** WebSockets and event streams in equal parts. Each must get its own messages, all and in order. */
export const holdStreams = (port: number, report: (kind: string, what: string) => void) => {
  const streams: { received: number; isOver: boolean; close(): void }[] = []

  const add = (id: number) => {
    const stream = { received: 0, isOver: false, close: () => {} }
    const end = (what: string) => {
      if (!stream.isOver) report('stream', `${prefix} ${what}`)
      stream.isOver = true
    }
    const { prefix, close } = (id % 2 ? webSocket : eventStream)(port, id, {
      onMessage: (text) => text === `${prefix} ${stream.received++}` || end(`got "${text}"`),
      onEnd: (why) => end(`ended: ${why}`),
    })
    streams.push(Object.assign(stream, { close }))
  }

  const expectMore = async (than: number[]) => {
    const isAlive = () => streams.every((each, i) => each.isOver || each.received > (than[i] ?? 0))
    if (!(await until(isAlive))) report('stream', 'went quiet')
  }

  return {
    open: async (count: number) => {
      while (streams.length < count) {
        add(streams.length)
        if (streams.length % OPENED_AT_ONCE === 0 || streams.length === count) await expectMore([])
      }
    },
    checkAlive: () => expectMore(streams.map(({ received }) => received)),
    messages: () => streams.reduce((sum, { received }) => sum + received, 0),
    close: () => {
      for (const stream of streams) {
        stream.isOver = true
        stream.close()
      }
    },
  }
}

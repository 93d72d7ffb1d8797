import type { Socket } from 'node:net'
import { MAX_HEADER_SIZE } from './failures.ts'
import { Agent, type Dispatcher } from './undici.ts'

export interface Pool {
  shared: Dispatcher
  /** Opens a connection for each request. */
  fresh: Dispatcher
  /** How long to wait for the head of an answer, in milliseconds. */
  timeout: number
  /** True while undici starts the first request of a connection. */
  isConnecting: boolean
  /** True while undici handles the error of a connection. */
  isFailing: boolean
  close(): Promise<void>
}

export interface Reuse {
  keepAlive: boolean
  /** For each origin. Further requests wait. */
  maxSockets?: number
}

export const createPool = (
  open: (origin: URL) => Promise<Socket>,
  timeout: number,
  { keepAlive, maxSockets }: Reuse = { keepAlive: true },
): Pool => {
  // undici forgets a socket once it is upgraded.
  const sockets = new Set<Socket>()
  // undici does not tell a handler which socket it is on, so the flags bracket what it does there.
  const adopt = (socket: Socket, handOver: (error: null, socket: Socket) => void) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)))
    socket.on('error', () => {
      pool.isFailing = true
    })
    pool.isConnecting = true
    handOver(null, socket)
    pool.isConnecting = false
    socket.on('error', () => {
      pool.isFailing = false
    })
  }
  const agent = (pipelining: 0 | 1) =>
    new Agent({
      pipelining,
      connections: Number.isFinite(maxSockets) ? maxSockets : undefined,
      headersTimeout: Math.ceil(timeout),
      bodyTimeout: 0,
      maxHeaderSize: MAX_HEADER_SIZE,
      connect: ({ protocol, host }, callback) => {
        open(new URL(`${protocol}//${host}`)).then(
          (socket) => adopt(socket, callback),
          (error) => callback(error, null),
        )
      },
    })
  const pool: Pool = {
    shared: agent(keepAlive ? 1 : 0),
    fresh: agent(0),
    timeout,
    isConnecting: false,
    isFailing: false,
    close: async () => {
      const closing = [pool.shared.destroy(), pool.fresh.destroy()]
      for (const socket of sockets) socket.destroy()
      await Promise.all(closing)
    },
  }
  return pool
}

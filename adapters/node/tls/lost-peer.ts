import type { Socket } from 'node:net'

const CHECK_MS = 1000

/** `remoteAddress` is cached, so only the handle asks the system. It returns an error number. */
type WithHandle = Socket & { _handle?: { getpeername?(into: object): number } | null }

/**
 * Destroys a socket once its peer has reset it. Node's HTTP/2 drops the error of a failed write and
 * stops reading, so the session and the requests made for it would stay open for good.
 */
export const destroyWhenPeerIsLost = (socket: WithHandle): void => {
  const check = () => {
    if (socket._handle?.getpeername?.({})) socket.destroy()
  }
  const timer = setInterval(check, CHECK_MS).unref()
  socket.once('close', () => clearInterval(timer))
}

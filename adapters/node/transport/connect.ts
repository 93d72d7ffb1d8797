import { connect as connectTcp, isIP, type Socket, type TcpNetConnectOpts } from 'node:net'
import { type ConnectionOptions, connect as connectTls } from 'node:tls'
import { codedError, hangUp } from './failures.ts'

/** Options of `net.connect` and `tls.connect`. `timeout` is for connecting only. */
type ConnectOptions = TcpNetConnectOpts & ConnectionOptions & { host: string; timeout: number }

/** Resolves when the socket is ready for a request. */
export type Connect = (options: ConnectOptions, isSecure: boolean) => Promise<Socket>

const MAX_SESSIONS = 100
const PROBE_AFTER_MS = 60_000

/** RFC 6066 §3 allows no address as the name. */
export const serverNameOf = (host: string): string | undefined => (isIP(host) ? undefined : host)

const whenReady = (socket: Socket, event: string, timeout: number): Promise<Socket> =>
  new Promise((resolve, reject) => {
    const giveUp = () => socket.destroy(codedError('ETIMEDOUT', 'connect ETIMEDOUT'))
    const timer = setTimeout(giveUp, timeout).unref()
    socket.setKeepAlive(true, PROBE_AFTER_MS).setNoDelay(true)
    socket.once(event, () => {
      clearTimeout(timer)
      resolve(socket.off('close', onClose))
    })
    const fail = (error: Error): void => {
      clearTimeout(timer)
      reject(error)
    }
    const onClose = (): void => fail(hangUp())
    socket.on('error', fail).once('close', onClose)
  })

/** For one set of TLS options, since a resumed session is not verified again. */
export const createConnect = (): Connect => {
  const sessions = new Map<string, Buffer>()
  const remember = (key: string, session: Buffer): void => {
    if (sessions.size >= MAX_SESSIONS) sessions.clear()
    sessions.set(key, session)
  }

  return async ({ timeout, ...options }, isSecure) => {
    if (!isSecure) return whenReady(connectTcp(options), 'connect', timeout)
    const key = `${options.host} ${options.port}`
    const socket = connectTls({
      servername: serverNameOf(options.host),
      ALPNProtocols: ['http/1.1'],
      session: sessions.get(key),
      ...options,
    })
    socket.on('session', (session) => remember(key, session))
    socket.once('error', () => sessions.delete(key))
    return whenReady(socket, 'secureConnect', timeout)
  }
}

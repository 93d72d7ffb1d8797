import type { Answer, Outgoing } from './http/message.ts'

/** The outside world, as a runtime's adapter supplies it. */
export interface Host {
  /**
   * Prepares sending with these options, once per mapping and config load. Throws an `UncorsError`
   * that names an option which the host cannot honour.
   */
  transport(options: TransportOptions): Send | Promise<Send>
}

export interface TransportOptions {
  verify: boolean
  /** Paths of PEM files, as the config has them. */
  ca?: string
  cert?: string
  key?: string
  /** Milliseconds to wait for the head of the answer; 0 waits for ever. */
  timeout: number
  /** The URL of an upstream proxy. Without it, the environment decides. */
  proxy?: string
}

/**
 * Sends one request and resolves with the head of the final answer. It follows no redirect, decodes
 * no body and adds no header. It rejects with an `UncorsError` whose code is `upstream-…` and whose
 * message is the cause in plain words, such as "the connection was refused". A body that breaks
 * off errors its stream; cancelling the stream closes the connection.
 */
export type Send = (request: Outgoing) => Promise<Answer>

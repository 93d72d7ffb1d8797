import { remove } from './list.ts'

type Listener = () => void

const waiting = new WeakMap<AbortSignal, Listener[]>()

const listenersOf = (signal: AbortSignal): Listener[] => {
  const listeners: Listener[] = []
  waiting.set(signal, listeners)
  signal.addEventListener('abort', () => {
    for (const listener of listeners.splice(0)) listener()
  })
  return listeners
}

/**
 * Calls `listener` when the signal aborts, and returns the function that calls that off.
 *
 * A connection's signal serves thousands of requests. On Node, listeners that were added to it and
 * removed survive minor collections, with all that they hold, so each signal gets only one.
 */
export const onAbort = (signal: AbortSignal, listener: Listener): (() => void) => {
  const listeners = waiting.get(signal) ?? listenersOf(signal)
  listeners.push(listener)
  return () => void remove(listeners, listener)
}

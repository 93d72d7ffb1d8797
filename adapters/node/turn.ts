import { setImmediate } from 'node:timers'

let ending: Promise<void> | undefined

/**
 * Resolves when the event loop has read from every socket that is ready. Under load, many requests
 * then take each step together, which keeps its code in the processor's cache.
 */
export const endOfTurn = (): Promise<void> => {
  ending ??= new Promise((resolve) => {
    setImmediate(() => {
      ending = undefined
      resolve()
    })
  })
  return ending
}

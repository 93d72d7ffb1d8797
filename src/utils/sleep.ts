import { onAbort } from './abort.ts'

/** Timers hold 32 bits, and fire at once when given more. */
const MAX_TIMER_MS = 2 ** 31 - 1

/** Rejects as soon as `signal` aborts. */
export const sleep = (ms: number, signal: AbortSignal): Promise<void> =>
  new Promise((resolve, reject) => {
    signal.throwIfAborted()
    const abort = (): void => {
      clearTimeout(timer)
      reject(signal.reason)
    }
    const wake = (): void => {
      stopListening()
      resolve()
    }
    const timer = setTimeout(wake, Math.min(Math.ceil(ms), MAX_TIMER_MS))
    const stopListening = onAbort(signal, abort)
  })

import { itemsOf } from '../../../src/http/header-list.ts'
import type { AnswerHead } from './answer-head.ts'

/** Shorter than the 5 s after which Node and Apache close an idle connection. */
export const USUAL_IDLE_MS = 4000
const MAX_IDLE_MS = 10 * 60_000
/** For the time that the answer and the next request spend on the way. */
const MARGIN_MS = 2000

const staysOpen = ({ headers, isHttp11 }: AnswerHead): boolean => {
  const connection = headers.get('connection')
  if (connection === 'keep-alive') return true
  const options = itemsOf(connection)
  return !options.includes('close') && (isHttp11 || options.includes('keep-alive'))
}

/** How long the connection may wait for another request after this answer (RFC 9112 §9.3). */
export const idleTimeAfter = (head: AnswerHead): number => {
  if (!staysOpen(head)) return 0
  const hint = head.headers.get('keep-alive')?.match(/timeout=(\d+)/)
  if (!hint) return USUAL_IDLE_MS
  return Math.max(0, Math.min(Number(hint[1]) * 1000 - MARGIN_MS, MAX_IDLE_MS))
}

import type { Events } from '../events.ts'
import type { Exchange } from '../exchange.ts'
import type { HeaderList } from '../http/header-list.ts'
import { urlOf } from '../http/message.ts'
import { printable } from '../utils/text.ts'
import { painter, type Style } from './paint.ts'
import { isCredentialHeader, MASK, redactor } from './redact.ts'

interface LogOptions {
  /** Takes one line, without its line end. */
  write(line: string): void
  secrets: string[]
  /** Adds the headers of both legs. */
  debug?: boolean
  color?: boolean
}

/** Such as X-Api-Key and X-CSRF-Token. Debug output gets pasted into bug reports. */
const SECRET_NAME = /api-?key|password|secret|token/i

const LEVEL_STYLES = { info: 'cyan', warn: 'yellow', error: 'red' } as const

const styleOf = (status: number): Style =>
  status >= 500 ? 'red' : status >= 400 ? 'yellow' : status >= 300 ? 'cyan' : 'green'

const formatDuration = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)}ms` : `${(ms / 1000).toFixed(1)}s`

/** Writes a line per request as soon as its status is known. Returns the function that stops it. */
export const logExchanges = (events: Events, options: LogOptions): (() => void) => {
  const { write, debug } = options
  const paint = painter(options.color ?? false)
  const redact = redactor(options.secrets)
  const clean = (text: string): string => printable(redact(text))

  const writeHeaders = (leg: string, headers: HeaderList | undefined): void => {
    for (const [name, value] of headers ?? []) {
      const isSecret = isCredentialHeader(name) || SECRET_NAME.test(name)
      write(paint('dim', clean(`    ${leg} ${name}: ${isSecret ? MASK : value}`)))
    }
  }

  const onResponse = (c: Exchange): void => {
    const { received, upstream, answer, error } = c
    if (!answer) return
    const hasLeft = error?.code === 'client-left'
    const status = paint(hasLeft ? 'dim' : styleOf(answer.status), `${answer.status}`)
    const request = clean(`${received.method} ${urlOf(received)}`)
    const source = `${hasLeft ? 'cancelled' : c.answeredBy}${upstream ? ` ${upstream.url}` : ''}`
    const time = formatDuration((c.answeredAt ?? c.startedAt) - c.startedAt)
    write(`${status} ${request} ${paint('dim', `→ ${clean(source)} ${time}`)}`)
    if (error && !hasLeft) write(`    ${paint(styleOf(answer.status), clean(error.message))}`)
    if (!debug) return
    writeHeaders('client →', received.headers)
    writeHeaders('→ target', upstream?.requestHeaders)
    writeHeaders('← target', upstream?.responseHeaders)
    writeHeaders('client ←', answer.headers)
    const cause = error?.code === 'internal' ? error.cause : undefined
    for (const line of (cause instanceof Error && cause.stack?.split('\n')) || []) {
      write(paint('dim', `    ${clean(line)}`))
    }
  }

  const onEnd = ({ received, error, answeredBy }: Exchange): void => {
    if (!error || answeredBy === 'error' || error.code === 'client-left') return
    const text = `The answer to ${received.method} ${urlOf(received)} broke off: ${error.message}`
    write(`${paint('red', 'error')} ${clean(text)}`)
  }

  const stops = [
    events.on('response', onResponse),
    events.on('end', onEnd),
    events.on('notice', (message, level) => {
      const lines = message.split('\n').map(clean)
      write(`${paint(LEVEL_STYLES[level], level)} ${lines.join('\n  ')}`)
    }),
  ]
  return () => {
    for (const stop of stops) stop()
  }
}

import type { Exchange } from '../exchange.ts'
import type { HeaderList } from '../http/header-list.ts'
import type { Answer } from '../http/message.ts'
import type { Handler } from '../stage.ts'

export const isCorsHeader = (name: string): boolean => name.startsWith('access-control-')

// With credentials, `*` exposes nothing (Fetch §3.3.4), so each header is named.
const exposedNames = ({ names }: HeaderList): string =>
  names
    .filter((name, i) => name !== 'set-cookie' && !isCorsHeader(name) && names.indexOf(name) === i)
    .join(', ')

const varyOnOrigin = (headers: HeaderList): void => {
  const vary = headers.get('vary')
  if (!vary) headers.set('Vary', 'Origin')
  else if (!/(?:^|,)\s*(?:origin|\*)\s*(?:,|$)/i.test(vary)) headers.set('Vary', `${vary}, Origin`)
}

/** A target's own CORS headers are gone by now, so any that is present came from the config. */
const addCorsHeaders = (c: Exchange, headers: HeaderList): void => {
  varyOnOrigin(headers)
  if (!headers.has('access-control-expose-headers')) {
    headers.append('Access-Control-Expose-Headers', exposedNames(headers))
  }
  if (!headers.has('access-control-allow-origin')) {
    headers.append('Access-Control-Allow-Origin', c.received.headers.get('origin') || '*')
  }
  if (!headers.has('access-control-allow-credentials')) {
    headers.append('Access-Control-Allow-Credentials', 'true')
  }
}

const settled = new WeakSet<HeaderList>()

/** Adds the CORS headers early, for a stage that has the last word on them. */
export const settleCors = (c: Exchange, headers: HeaderList): void => {
  addCorsHeaders(c, headers)
  settled.add(headers)
}

/** Lets the calling page read the answer. */
export const cors = async <C extends Exchange>(c: C, next: Handler<C>): Promise<Answer> => {
  const answer = await next(c)
  if (!settled.has(answer.headers)) addCorsHeaders(c, answer.headers)
  return answer
}

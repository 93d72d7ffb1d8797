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

/**
 * Lets the calling page read the answer. A target's own CORS headers are gone by now, so any that
 * is present came from the config, and stays.
 */
export const cors = async <C extends Exchange>(c: C, next: Handler<C>): Promise<Answer> => {
  const answer = await next(c)
  const { headers } = answer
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
  return answer
}

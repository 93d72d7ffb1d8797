// In header lines, ORIGIN is the request's Origin, and {name} is the origin of that site.
export interface Setup {
  /** The code of the first error. None if the request is allowed. */
  blocked?: string
  warns?: string
  page?: string
  site?: string
  method?: string
  headers?: Record<string, string>
  credentials?: boolean
  /** Header lines, with `Status: N` for a status other than 200. */
  preflight?: string[]
  /** One for each hop. `Location: {other}NEXT` leads to the next. */
  answers?: string[][]
}

const allow = (value: string) => `Access-Control-Allow-Origin: ${value}`
const ANY = allow('*')
const ECHO = allow('ORIGIN')
const CREDENTIALS = 'Access-Control-Allow-Credentials: true'
const TRUSTING = [ECHO, CREDENTIALS]
const methods = (value: string) => [...TRUSTING, `Access-Control-Allow-Methods: ${value}`]
const names = (value: string) => [...TRUSTING, `Access-Control-Allow-Headers: ${value}`]
const expose = (value: string) => [[...TRUSTING, `Access-Control-Expose-Headers: ${value}`]]
const to = (site: string, status = 302) => [`Status: ${status}`, `Location: ${site}NEXT`]
const answer = (lines: string[], blocked?: string, more: Setup = {}): Setup => ({
  answers: [lines],
  blocked,
  ...more,
})
const simple = (name: string, value: string): Setup => ({ headers: { [name]: value } })
const asks = (name: string, value: string): Setup => ({
  ...simple(name, value),
  preflight: [ECHO],
  blocked: 'headers',
})
const put = (preflight: string[], blocked?: string, more: Setup = {}): Setup => ({
  method: 'PUT',
  preflight,
  blocked,
  ...more,
})
const keyed = (preflight: string[], blocked?: string, more: Setup = {}): Setup => ({
  ...simple('X-Key', '1'),
  preflight,
  blocked,
  ...more,
})
const hops = (count: number) => [...Array(count).fill([ANY, ...to('')]), [ANY]]
const cookie = (line: string, warns?: string, more: Setup = {}): Setup => ({
  credentials: true,
  answers: [[...TRUSTING, `Set-Cookie: ${line}`]],
  warns,
  ...more,
})
const credentials = true
const BEARER = { Authorization: 'Bearer 1' }
const PLAIN = { page: 'plainPage', site: 'plain' }

export const DEFAULT_ANSWERS = [TRUSTING]

export const SETUPS: Record<string, Setup> = {
  'no CORS headers': answer([], 'origin-missing'),
  'the same origin': answer([], undefined, { site: 'page' }),
  'PUT to the same origin': answer([], undefined, { site: 'page', method: 'PUT' }),
  'any origin': answer([ANY]),
  'an origin with spaces around it': answer([allow(' ORIGIN \t')]),
  'an error status': answer([ANY, 'Status: 500']),
  'another origin': answer([allow('https://example.com')], 'origin-mismatch'),
  'a slash after the origin': answer([allow('ORIGIN/')], 'origin-mismatch'),
  'an origin in upper case': answer([allow('HTTPS://app.example.com:PORT')], 'origin-mismatch'),
  'a subdomain wildcard': answer([allow('https://*.example.com:PORT')], 'origin-mismatch'),
  'an empty origin': answer([allow('')], 'origin-mismatch'),
  'the origin twice': answer([ECHO, ECHO], 'origin-multiple'),
  'a list of origins': answer([allow('ORIGIN, https://example.com')], 'origin-multiple'),
  'credentials allowed': { credentials },
  'credentials and *': answer([ANY, CREDENTIALS], 'origin-wildcard', { credentials }),
  'credentials not allowed': answer([ECHO], 'credentials', { credentials }),
  'credentials True': answer([ECHO, CREDENTIALS.replace('true', 'True')], 'credentials', {
    credentials,
  }),
  'credentials twice': answer([...TRUSTING, CREDENTIALS], 'credentials', { credentials }),

  'a listed method': put(methods('GET,, PUT')),
  'put in lower case': put(methods('PUT'), undefined, { method: 'put' }),
  'patch in lower case': put(methods('PATCH'), 'method', { method: 'patch' }),
  'a method listed in lower case': put(methods('put'), 'method'),
  'an unlisted method': put(methods('GET'), 'method'),
  'any method': put(methods('*')),
  'any method with credentials': put(methods('*'), 'method', { credentials }),
  'a broken list of methods': put(methods('PUT, GET POST'), 'list-syntax'),
  'a preflight with 401': put([...methods('PUT'), 'Status: 401'], 'preflight-status'),
  'a redirected preflight': put([...methods('PUT'), ...to('', 307)], 'preflight-redirect'),
  'a preflight without an origin': put(methods('PUT').slice(1), 'origin-missing'),
  'a forbidden method': put(methods('*'), 'forbidden-method', { method: 'TRACE' }),
  'a form POST': { ...simple('Content-Type', 'text/plain'), method: 'POST', preflight: [ECHO] },
  'a JSON POST': { ...asks('Content-Type', 'application/json'), method: 'POST' },

  'a header listed in another case': keyed(names('X-KEY')),
  'an unlisted header': keyed(names('x-other'), 'headers'),
  'any header': keyed(names('*')),
  'any header with credentials': keyed(names('*'), 'headers', { credentials }),
  'a broken list of headers': keyed(names('x-key, a;b'), 'list-syntax'),
  'CORS on the preflight only': keyed(names('*'), 'origin-missing', { answers: [[]] }),
  'Authorization under *': { headers: BEARER, preflight: names('*'), warns: 'chromium-only' },
  'a form type': simple('Content-Type', 'Multipart/Form-Data; boundary=a'),
  'a quoted charset': asks('Content-Type', 'text/plain; charset="utf-8"'),
  'Accept of 128 bytes': simple('Accept', 'a'.repeat(128)),
  'Accept of 129 bytes': asks('Accept', 'a'.repeat(129)),
  'a language': simple('Accept-Language', 'en-GB, de;q=0.5'),
  'a language with an underscore': asks('Content-Language', 'en_GB'),
  'a plain range': simple('Range', 'bytes=0-'),
  'a suffix range': asks('Range', 'bytes=-5'),
  'a backward range': asks('Range', 'bytes=5-1'),
  'a forbidden header': { ...simple('Sec-Custom', '1'), warns: 'forbidden-header' },
  'an override to TRACE': { ...simple('X-HTTP-Method', 'trace'), warns: 'forbidden-header' },
  'an override to PUT': asks('X-HTTP-Method', 'PUT'),
  'an override with TRACE in quotes': asks('X-HTTP-Method', '"a,trace,b"'),
  'a private network request': asks('Access-Control-Request-Private-Network', 'true'),
  'User-Agent': { ...simple('User-Agent', 'a'), warns: 'chromium-only' },
  'client hints': {
    headers: {
      'Save-Data': 'on',
      DPR: '1.5',
      'Device-Memory': '8',
      Width: '1',
      'Viewport-Width': '1',
    },
    warns: 'chromium-only',
  },

  'an exposed header': { answers: expose('X-Total') },
  'all headers exposed': { answers: expose('*') },
  'all headers exposed, with credentials': { answers: expose('*'), credentials },
  'a broken list of exposed headers': { answers: expose('X-Total, a b') },

  'a redirect without CORS': { answers: [to(''), [ANY]], blocked: 'origin-missing' },
  'a redirect to no CORS': { answers: [[ANY, ...to('')], []], blocked: 'origin-missing' },
  'a redirect from the page': { site: 'page', answers: [to('{api}'), [allow('{page}')]] },
  'a tainted origin': {
    answers: [[ANY, ...to('{other}')], [allow('{page}')]],
    blocked: 'origin-mismatch',
  },
  'null after a redirect': { answers: [[ANY, ...to('{other}')], [allow('null')]] },
  'a redirect back to the page': {
    answers: [[ANY, ...to('{page}')], []],
    blocked: 'origin-missing',
  },
  'a preflight at each hop': keyed(names('*'), undefined, {
    answers: [[ANY, ...to('{other}', 307)], [ANY]],
  }),
  'Authorization across origins': {
    headers: BEARER,
    preflight: names('authorization'),
    answers: [[ANY, ...to('{other}')], [ANY]],
    warns: 'redirect-authorization',
  },
  '303 after OPTIONS': {
    method: 'OPTIONS',
    preflight: methods('OPTIONS'),
    answers: [[ANY, ...to('', 303)], [ANY]],
    warns: 'redirect-method',
  },
  'user-info in Location': {
    answers: [[ANY, ...to('https://a:b@api.example.com:PORT')], [ANY]],
    blocked: 'redirect-credentials',
  },
  'a redirect to data:': answer([ANY, ...to('data:,')], 'redirect-location'),
  'two Locations': answer([ANY, ...to(''), 'Location: /'], 'redirect-location'),
  'a 302 without Location': answer([ANY, 'Status: 302']),
  '20 redirects': { answers: hops(20) },
  '21 redirects': { answers: hops(21), blocked: 'redirect-limit' },
  'mixed content': { site: 'plain', blocked: 'mixed-content' },
  'a redirect to mixed content': {
    answers: [[ANY, ...to('{plain}')], [ANY]],
    blocked: 'mixed-content',
  },
  'http on loopback': { site: 'loopback' },
  'http on the local network': { site: 'local', warns: 'chromium-only' },

  'a cookie on the same site': cookie('a=1; SameSite=Strict'),
  'a cookie without credentials': cookie('a=1', 'cookie-credentials', { credentials: false }),
  'a cookie from another site': cookie('a=1; Secure; Partitioned', 'cookie-same-site', {
    site: 'other',
  }),
  'a Lax cookie from another site': cookie(
    'a=1; SameSite=Lax; Secure; Partitioned',
    'cookie-same-site',
    {
      site: 'other',
    },
  ),
  'a cookie across schemes': cookie('a=1; Secure; Partitioned', 'cookie-same-site', {
    page: 'plainPage',
  }),
  'a cookie for other sites': cookie('a=1; SameSite=None; Secure; Partitioned', undefined, {
    site: 'other',
  }),
  'None without Secure': cookie('a=1; SameSite=None', 'cookie-secure'),
  'Partitioned without Secure': cookie('a=1; Partitioned', 'cookie-secure'),
  'Secure over http': cookie('a=1; Secure', 'cookie-secure', PLAIN),
  'Secure on loopback': cookie('a=1; Secure; SameSite=None; Partitioned', undefined, {
    site: 'loopback',
  }),
  'a parent Domain': cookie('a=1; Domain=.Example.com'),
  'a foreign Domain': cookie('a=1; Domain=app.example.com', 'cookie-domain'),
  'a top-level Domain': cookie('a=1; Domain=com', 'cookie-domain'),
  'a sound __Host-': cookie('__Host-a=1; Secure; Path=/'),
  '__Host- without Path': cookie('__Host-a=1; Secure', 'cookie-prefix'),
  '__Host- with Domain': cookie(
    '__Host-a=1; Secure; Path=/; Domain=api.example.com',
    'cookie-prefix',
  ),
  '__secure- without Secure': cookie('__secure-a=1', 'cookie-prefix'),
  '__Http- without HttpOnly': cookie('__Http-a=1; Secure', 'cookie-prefix'),
  'a sound __Host-Http-': cookie('__Host-Http-a=1; Secure; HttpOnly; Path=/'),
  '__Host-Http- without HttpOnly': cookie('__Host-Http-a=1; Secure; Path=/', 'cookie-prefix'),
  'a cookie without a name': cookie('abc'),
  'a cookie without a name or a value': cookie('=; Secure', 'cookie-name'),
  'a prefix in place of a name': cookie('__Host-a; Secure; Path=/', 'cookie-name'),
  'a prefix after an empty name': cookie('=__http-a; Secure; HttpOnly', 'cookie-name'),
  'an empty Domain after a foreign one': cookie('a=1; Domain=app.example.com; Domain='),
  'a Domain of 1024 bytes': cookie(`a=1; Domain=${'x'.repeat(1024)}`, 'cookie-domain'),
  'a Domain of 1025 bytes': cookie(`a=1; Domain=${'x'.repeat(1025)}`),
  'a cookie of 4096 bytes': cookie(`a=${'1'.repeat(4095)}`),
  'a cookie of 4097 bytes': cookie(`a=${'1'.repeat(4096)}`, 'cookie-size'),
}

import { duration, filePath, flag, headerName, list, section, text } from '../config/fields.ts'

const tokenExchange = section({
  'target-url': text.optional().describe('The URLs that need the token; all if absent.'),
  'authorization-url': text.describe('Where to GET it.'),
  headers: list(headerName).prefault([]).describe("The request's headers to send there."),
  'auth-path': text.describe('Where the token is in the JSON, such as `data.tokens[0]`.'),
})

export const upstream = section({
  verify: flag.prefault(true).describe("Check the target's certificate."),
  ca: filePath.optional().describe('PEM file of authorities to trust besides the usual ones.'),
  cert: filePath.optional().describe('PEM file of a client certificate to present.'),
  key: filePath.optional().describe('PEM file of its key, unless `cert` holds that too.'),
  auth: text.optional().describe('`user:password`, sent as Basic credentials.'),
  timeout: duration
    .prefault('5m')
    .describe('How long to wait for the first byte of an answer. 0 waits for ever.'),
  'follow-redirects': flag.prefault(false).describe('Follow redirects instead of passing them on.'),
  'keep-host': flag.prefault(false).describe("Send the client's Host instead of the target's."),
  forwarded: flag.prefault(false).describe('Add the X-Forwarded-* headers.'),
  'local-address': text.optional().describe('The address of this machine to connect from.'),
  'token-exchange': tokenExchange.optional().describe("Trades the request's headers for a token."),
}).refine(({ cert, key }) => cert || !key, { path: ['key'], message: 'needs "cert" beside it' })

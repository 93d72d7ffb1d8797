import { list, section, text } from '../config/fields.ts'

export const gatewayRule = section({
  hosts: list(text).optional().describe('Globs of the target hosts, each with an optional port.'),
  origins: list(text).optional().describe('Globs of the origins that may use it.'),
  paths: list(text).optional().describe("Prefixes of the target's paths."),
  secrets: list(text).optional().describe('MD5 digests of the `user:password` that callers send.'),
})

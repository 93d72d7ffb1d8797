import type { X509Certificate } from 'node:crypto'

export interface AuthorityFile {
  file: string
  certificate: X509Certificate
}

/** A place where programs look for trusted CAs, as it concerns ours. */
export interface TrustStore {
  name: string
  /** What to do when changing it fails. */
  remedy: string
  /** `stale` is an entry of ours that does not make the present CA trusted. */
  state(): Promise<'trusted' | 'stale' | 'absent'>
  add(): Promise<unknown>
  remove(): Promise<unknown>
}

export const holds = (pem: string, certificate: X509Certificate): boolean =>
  pem.replace(/\s/g, '').includes(certificate.raw.toString('base64'))

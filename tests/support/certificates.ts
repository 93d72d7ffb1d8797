import 'reflect-metadata'
import { KeyObject, randomBytes } from 'node:crypto'
import { isIP } from 'node:net'
import * as x509 from '@peculiar/x509'

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }
const DAY_MS = 86_400_000

const newKeys = () => crypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify'])

/** A throwaway CA for fixture targets, made apart from the product's own certificate code. */
export const makeAuthority = async (name = 'Test CA') => {
  const { privateKey: signingKey, publicKey } = await newKeys()
  const sign = async (subject: string, publicKey: CryptoKey, extensions: x509.Extension[]) => {
    const certificate = await x509.X509CertificateGenerator.create({
      serialNumber: `01${randomBytes(8).toString('hex')}`,
      subject: `CN=${subject}`,
      issuer: `CN=${name}`,
      notBefore: new Date(Date.now() - DAY_MS),
      notAfter: new Date(Date.now() + DAY_MS),
      signingAlgorithm: ALGORITHM,
      publicKey,
      signingKey,
      extensions,
    })
    return `${certificate.toString('pem')}\n`
  }

  /** A certificate and key, as PEM, for a server or a client with these names. */
  const issue = async (names = ['127.0.0.1', '::1', 'localhost']) => {
    const keys = await newKeys()
    const cert = await sign(names[0] as string, keys.publicKey, [
      new x509.SubjectAlternativeNameExtension(
        names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value })),
      ),
    ])
    const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' })
    return { cert, key: key as string }
  }

  const ca = await sign(name, publicKey, [
    new x509.BasicConstraintsExtension(true, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
  ])
  return { ca, issue }
}

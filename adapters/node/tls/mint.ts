import { createPrivateKey, type KeyObject, randomBytes } from 'node:crypto'
import { isIP } from 'node:net'
import { DAY_MS } from '../../../src/utils/calendar.ts'
import type { Identity } from './certificates.ts'
import type { KeyPair } from './pem-files.ts'
import { loadLibrary } from './x509.ts'

const RSA = { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }
const LEAF_DAYS = 90
const MAX_COMMON_NAME = 64 // RFC 5280 appendix A.1
const CURVES: Record<string, string> = {
  prime256v1: 'P-256',
  secp384r1: 'P-384',
  secp521r1: 'P-521',
}

// The leading byte keeps the number positive and its encoding minimal (RFC 5280 §4.1.2.2).
const serialNumber = () => `01${randomBytes(16).toString('hex')}`

// Backdated for devices whose clock is behind.
const yesterday = () => new Date(Date.now() - DAY_MS)

const exportKey = async (key: CryptoKey, type: 'pkcs1' | 'pkcs8') => {
  const der = Buffer.from(await crypto.subtle.exportKey('pkcs8', key))
  const object = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' })
  return object.export({ type, format: 'pem' }).toString()
}

const importSigningKey = (key: KeyObject) => {
  const namedCurve = CURVES[key.asymmetricKeyDetails?.namedCurve ?? '']
  const der = new Uint8Array(key.export({ type: 'pkcs8', format: 'der' }))
  const algorithm = namedCurve ? { name: 'ECDSA', namedCurve } : RSA
  return crypto.subtle.importKey('pkcs8', der, algorithm, false, ['sign'])
}

/** RSA in PKCS#1, like the CA of the Go UNCORS, which shares the files. */
export const mintAuthority = async (validityDays: number): Promise<Identity> => {
  const x509 = await loadLibrary()
  const algorithm = { ...RSA, modulusLength: 2048, publicExponent: new Uint8Array([1, 0, 1]) }
  const keys = await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify'])
  const { keyCertSign, cRLSign } = x509.KeyUsageFlags
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    keys,
    // Trust stores look a CA up by its name, so no two may share one.
    name: [{ O: ['uncors'] }, { CN: [`uncors development CA ${randomBytes(4).toString('hex')}`] }],
    serialNumber: serialNumber(),
    notBefore: yesterday(),
    notAfter: new Date(Date.now() + validityDays * DAY_MS),
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(keyCertSign | cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  })
  return {
    cert: `${certificate.toString('pem')}\n`,
    key: await exportKey(keys.privateKey, 'pkcs1'),
  }
}

/** Gives a function that makes a server certificate for some names and addresses. */
export const leafMinter = async (authority: KeyPair) => {
  const x509 = await loadLibrary()
  const issuer = new x509.X509Certificate(new Uint8Array(authority.certificate.raw))
  const signingKey = await importSigningKey(authority.key)
  const signingAlgorithm = { name: signingKey.algorithm.name, hash: 'SHA-256' }
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256' }
  const keys = await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify'])
  const key = await exportKey(keys.privateKey, 'pkcs8')
  // Copied, not computed: tools derive it in different ways, and it must match (RFC 5280 §4.2.1.2).
  const issuerKeyId = issuer.getExtension(x509.SubjectKeyIdentifierExtension)?.keyId
  const extensions = [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ...(issuerKeyId ? [new x509.AuthorityKeyIdentifierExtension(issuerKeyId)] : []),
  ]

  return async (names: string[]): Promise<Identity> => {
    const commonName = names.find((name) => name.length <= MAX_COMMON_NAME) ?? 'uncors'
    const alternativeNames = new x509.SubjectAlternativeNameExtension(
      names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }) as const),
    )
    const leaf = await x509.X509CertificateGenerator.create({
      subject: [{ O: ['uncors'] }, { CN: [commonName] }],
      issuer: issuer.subjectName,
      serialNumber: serialNumber(),
      notBefore: yesterday(),
      notAfter: new Date(Math.min(Date.now() + LEAF_DAYS * DAY_MS, issuer.notAfter.getTime())),
      publicKey: keys.publicKey,
      signingKey,
      signingAlgorithm,
      extensions: [...extensions, alternativeNames],
    })
    return { cert: `${leaf.toString('pem')}\n`, key }
  }
}

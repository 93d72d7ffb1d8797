import ipaddr from 'ipaddr.js'
import { isLoopback } from './host-name.ts'

const GLOBAL_UNICAST = ipaddr.IPv6.parseCIDR('2000::/3')

/** IPv4-mapped (RFC 4291 §2.5.5.2) and NAT64 (RFC 6052 §2.1): the last four bytes are what counts. */
const IPV4_CARRIERS = ['::ffff:0:0/96', '64:ff9b::/96'].map((range) => ipaddr.IPv6.parseCIDR(range))

const isPublic = (address: ipaddr.IPv4 | ipaddr.IPv6): boolean => {
  if (address instanceof ipaddr.IPv4) return address.range() === 'unicast'
  if (IPV4_CARRIERS.some((range) => address.match(range))) {
    return isPublic(ipaddr.fromByteArray(address.toByteArray().slice(-4)))
  }
  // This leaves out 6to4 and Teredo, which are tunnels to any IPv4 address.
  return address.match(GLOBAL_UNICAST) && address.range() === 'unicast'
}

/** Whether a host is, by its spelling alone, off the public internet. Other names need resolving. */
export const isPrivateHost = (host: string): boolean => {
  const bare = host.replace(/^\[|\]$|\.$/g, '').toLowerCase()
  if (ipaddr.isValid(bare)) return !isPublic(ipaddr.parse(bare))
  return bare.includes(':') || isLoopback(bare)
}

export const PRIVATE_ADDRESS =
  'a wildcard does not cover a loopback, private or link-local address. To allow the host, name it in gateway.hosts'

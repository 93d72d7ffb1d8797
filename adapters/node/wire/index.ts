export { requestWire } from './request-wire.ts'
export { upgradeWire } from './upgrade-wire.ts'

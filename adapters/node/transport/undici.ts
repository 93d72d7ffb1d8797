// The package's entry installs a global dispatcher, which would change `fetch` for an app that
// embeds us, and Bun swaps it for a shim. These two files of it do neither, and load faster.
// They, and the order of its socket listeners, are no public API, so package.json pins the version.
import type * as undici from 'undici'
// @ts-expect-error The package has types for its entry only.
import connector from 'undici/lib/core/connect.js'
// @ts-expect-error As above.
import agent from 'undici/lib/dispatcher/agent.js'

export const Agent: typeof undici.Agent = agent
export const buildConnector: typeof undici.buildConnector = connector

export type Dispatcher = Pick<undici.Dispatcher, 'dispatch' | 'destroy'>
export type Handler = undici.Dispatcher.DispatchHandler
export type DispatchOptions = undici.Dispatcher.DispatchOptions

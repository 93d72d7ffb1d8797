/** @import { Detail, Place, Row } from '../api.ts' */
import { facts, h, section } from './dom.js'
import { badge, formatSize, formatTime } from './format.js'
import { changesView } from './message.js'

/** @param {Place} place */
const placeView = ({ key, location }) => h('code', '', key, '  ', h('span', 'key', location))

/** @param {Row} row */
const timingOf = ({ startedAt, wait, duration }) =>
  [
    duration === undefined ? 'Still open' : formatTime(duration),
    wait !== undefined && `${formatTime(wait)} waiting`,
    `began at ${new Date(startedAt).toLocaleTimeString()}`,
  ]
    .filter(Boolean)
    .join(' · ')

/** @param {Detail} detail */
export const overview = ({ row, url, upstreamUrl, rule, rewrittenBy, nearMisses, ...messages }) => [
  row.error && h('p', 'note bad', row.error),
  facts({
    URL: h('code', '', url),
    Upstream: upstreamUrl ? h('code', '', upstreamUrl) : h('span', 'muted', 'No target was asked'),
    'Answered by': badge(row.answeredBy),
    Rule: rule ? placeView(rule) : h('span', 'muted', 'No mapping took this request'),
    'Rewritten by': rewrittenBy && placeView(rewrittenBy),
    Time: timingOf(row),
    Size: row.status !== undefined && [formatSize(row.size), row.type].filter(Boolean).join(' · '),
  }),
  nearMisses.length > 0 &&
    section(
      'Near misses',
      'rules that almost took this request',
      h(
        'ul',
        'cards',
        ...nearMisses.map((miss) => h('li', '', placeView(miss), h('p', '', miss.reason))),
      ),
    ),
  changesView('Request headers changed', 'client → target', messages.request),
  changesView('Response headers changed', 'target → client', messages.response),
]

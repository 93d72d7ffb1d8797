// Run by both tools. MAIN and OTHER are the URLs of two targets on loopback.
const { MAIN, OTHER } = process.env

const echoing = (path, method) => ({
  enable_forward: false,
  request: { path, method },
  response: {
    beforeResponse({ params, body }) {
      this.response_data = { route: path, params, body }
    },
  },
})
const fixed = (path, response) => ({ enable_forward: false, request: { path }, response })
const forwarded = (request, response) => ({ enable_forward: true, request, response })
const own = { 'X-Own': 'route' }

module.exports = {
  port: 0,
  forward: {
    hostname: `${MAIN}/ignored/`,
    headers: {
      cookie: 'session=abc',
      host: 'main.example.com',
      accept: 'application/json',
      referer: 'https://main.example.com/',
      'accept-encoding': 'gzip',
      'x-shared': 'forward',
    },
    query: { key: 'k' },
  },
  routes: [
    forwarded(
      {
        path: '/search/users',
        method: 'GET',
        headers: { Host: 'other.example.com' },
        hostname: `${OTHER}/`,
        query: { q: 'name' },
        payload: {},
        beforeRequest() {},
      },
      { headers: {}, status: '', response_data: {}, beforeResponse() {} },
    ),
    forwarded({
      path: '/api/users',
      method: 'POST',
      hostname: `${OTHER}/`,
      payload: {},
      headers: { skip_req_headers: true, skip_forward_all_headers: true, accept: 'text/x-own' },
    }),
    forwarded({ path: '/priority', headers: { ...own, accept: 'text/x-own' } }),
    forwarded({ path: '/skip-client', headers: { ...own, skip_req_headers: true } }),
    forwarded({
      path: '/skip-forward',
      headers: { ...own, host: 'own.example.com', skip_forward_all_headers: true },
    }),
    forwarded({ path: '/skip-none', headers: { skip_req_headers: false } }),
    forwarded({
      path: '/query',
      query: { a: 'new', deep: { b: 'c d' }, list: [1, 2], bare: null },
    }),
    forwarded({
      path: '/payload',
      method: 'post',
      headers: { skip_req_headers: true },
      payload: { job: 'fixed', extra: { a: 1 } },
    }),
    forwarded({ path: '/longer', method: 'POST', payload: { job: 'a much longer value' } }),
    forwarded({
      path: '/as-form',
      method: 'POST',
      headers: { skip_req_headers: true, 'Content-type': 'application/x-www-form-urlencoded' },
      payload: { b: 2 },
    }),
    forwarded({
      path: '/before/:id',
      method: 'PUT',
      payload: {},
      headers: { skip_req_headers: true },
      query: {},
      beforeRequest({ params, body }) {
        this.path = `/moved/${params.id}`
        this.hostname = OTHER
        this.headers['X-Own'] = body.name
        this.query.id = params.id
        this.payload.double = params.id * 2
        body.seen = true
      },
    }),
    forwarded({ path: '/posts/:id' }),
    forwarded({ path: '/shaped' }, { status: 201, headers: { 'X-Reply': 'route' } }),
    forwarded(
      { path: '/zipped' },
      {
        beforeResponse() {
          this.response_data = { wrapped: this.response_data }
        },
      },
    ),
    forwarded({ path: '/missing' }, { status: 200, response_data: { hidden: true } }),
    fixed('/object', {
      status: 206,
      headers: { 'X-Reply': ['a', 'b'] },
      response_data: { a: 'é' },
    }),
    fixed('/object', { response_data: 'the first route wins' }),
    fixed('/list', { status: '', response_data: [1, 2] }),
    fixed('/text', { response_data: '<p>hi</p>' }),
    fixed('/typed', { headers: { 'Content-Type': 'text/csv' }, response_data: 'a,b' }),
    fixed('/bytes', { response_data: Buffer.from('abc') }),
    fixed('/nothing', {}),
    fixed('/no-content', { status: 204, response_data: { a: 1 } }),
    fixed('/decided/:code', {
      headers: {},
      beforeResponse({ params }) {
        this.status = Number(params.code)
        this.headers['X-Reply'] = 'hook'
        this.response_data = this.word
      },
      word: 'kept',
    }),
    fixed('/count', {
      response_data: { count: 0 },
      beforeResponse() {
        this.response_data.count++
      },
    }),
    { request: { path: '/default' }, response: { response_data: { a: 1 } } },
    echoing('/echo', 'POST'),
    echoing('/any', 'all'),
    echoing('/p/:a/:b?'),
    echoing('/digits/:n(\\d+)'),
    echoing('/range/:from-:to'),
    echoing('/file/:name.:ext?'),
    echoing('/star/*/and/*'),
    echoing('/rest/:path(*)'),
    echoing('/more/:first*'),
    echoing('/colou?r/x+'),
    echoing('/ab(cd)?e'),
    echoing('/pet/:kind(cat|dog)/:id'),
    echoing('/a.json'),
    echoing('/slash/'),
  ],
}

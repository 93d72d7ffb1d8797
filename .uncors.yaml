# yaml-language-server: $schema=./schema.json

# `npm start` runs the proxy on this file, in front of the example API in examples/api.
mappings:
  # Your page calls `from`. uncors passes each request on to `to`, answers preflights, adds CORS
  # headers, and adapts cookies, redirects and the Origin so that logins and WebSockets work.
  - from: http://localhost:3000
    to: http://127.0.0.1:3001

    # These answer in place of the API. Everything else passes through.
    mocks:
      - path: /users
        response:
          seed: 1
          fake:
            type: array
            count: 3
            item:
              type: object
              properties:
                name: { type: name }
                email: { type: email }
      - path: /outage
        response: { code: 503, delay: 1s, raw: '{"error": "Back soon"}' }

    scripts:
      - path: /hello/{name}
        script: |
          local json = require("json")
          response:Write(json.encode({ greeting = "Hello, " .. request.path_params.name }))

    statics:
      /source: ./examples/api/page

    rewrites:
      - { from: /v1/products, to: /items }

    cache: [/items]

    response-headers:
      X-Served-Through: uncors

    faults:
      - { path: /v1/products, delay: 500ms }

    # Record everything, and fall back on the recording while the API is down:
    # har: ./recordings/api.har
    # replay: { file: ./recordings/api.har, mode: fallback }

  # Add your own backend on a port of its own:
  # - from: http://localhost:3010
  #   to: https://api.example.com

  # An https mapping gets its certificate from a local CA. `uncors trust` makes browsers accept it.
  # - from: https://api.localhost:3443
  #   to: https://api.example.com

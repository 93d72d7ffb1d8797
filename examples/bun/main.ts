// API_URL=https://api.example.com bun main.ts
import { createUncors } from 'uncors-edge/bun'

const uncors = await createUncors({
  mappings: [
    {
      from: 'http://localhost',
      to: '${env:API_URL}',
      mocks: [{ path: '/hello', response: { raw: 'Hello from uncors' } }],
    },
  ],
})

const server = Bun.serve({ hostname: '127.0.0.1', port: Bun.env.PORT ?? 3000, ...uncors })
console.log(`Listening on ${server.url}`)

// API_URL=https://api.example.com deno run -A main.ts
import { createUncors } from 'uncors-edge/deno'

const uncors = await createUncors({
  mappings: [
    {
      from: 'http://localhost',
      to: '${env:API_URL}',
      mocks: [{ path: '/hello', response: { raw: 'Hello from uncors' } }],
    },
  ],
})

Deno.serve({ hostname: '127.0.0.1', port: Number(Deno.env.get('PORT') ?? 3000) }, uncors.fetch)

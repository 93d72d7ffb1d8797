// npx wrangler dev --var API_URL:https://api.example.com
import { createUncors } from 'uncors-edge/workers'

export default createUncors({
  mappings: [
    {
      from: 'http://localhost',
      to: '${env:API_URL}',
      mocks: [{ path: '/hello', response: { raw: 'Hello from uncors' } }],
    },
  ],
})

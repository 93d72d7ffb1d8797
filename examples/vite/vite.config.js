// API_URL=https://api.example.com npx vite
import { createProxyMiddleware } from 'uncors-edge/middleware'
import { defineConfig } from 'vite'

const apiProxy = {
  name: 'api-proxy',
  configureServer(server) {
    const api = createProxyMiddleware({
      target: process.env.API_URL,
      changeOrigin: true,
      // Requests and WebSockets outside /api, hot reload among them, stay with Vite.
      pathFilter: '/api',
      pathRewrite: { '^/api': '' },
    })
    server.middlewares.use(api)
    server.httpServer?.on('upgrade', api.upgrade)
  },
}

export default defineConfig({ plugins: [apiProxy] })

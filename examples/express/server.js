// API_URL=https://api.example.com node server.js
import express from 'express'
import { createProxyMiddleware } from 'uncors-edge/middleware'

const api = createProxyMiddleware({
  target: process.env.API_URL,
  changeOrigin: true,
  pathFilter: '/api',
  pathRewrite: { '^/api': '' },
  cookieDomainRewrite: '',
})

const app = express()
app.use(express.json())
app.use(api)
app.get('/', (_req, res) => res.send('Hello from Express'))

const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', (error) => {
  if (error) throw error
  console.log(`Listening on http://127.0.0.1:${server.address().port}`)
})
server.on('upgrade', api.upgrade)

export { createProxyMiddleware } from './middleware.ts'
export { fixRequestBody } from './parsed-body.ts'
export {
  debugProxyErrorsPlugin,
  errorResponsePlugin,
  loggerPlugin,
  proxyEventsPlugin,
} from './plugins.ts'
export { responseInterceptor } from './response-interceptor.ts'
export type { Filter, Options, Plugin, RequestHandler } from './types.ts'

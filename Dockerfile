FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# The install scripts fetch the runtimes that only the tests use.
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-slim
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
USER node
# Mount the folder that holds .uncors.yaml here.
WORKDIR /config
# A published port does not reach the container's loopback address.
ENTRYPOINT ["node", "/app/dist/uncors.js", "--host", "0.0.0.0"]

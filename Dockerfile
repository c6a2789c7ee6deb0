FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-slim
# For merge gates that are read from a repository.
RUN apt-get update && apt-get install -y --no-install-recommends git && rm -r /var/lib/apt/lists/*
ENV NODE_ENV=production
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY policies /app/policies
# A fresh volume takes the owner of the folder that it is mounted on.
RUN install -d -o node -g node /run/postern /var/lib/postern
WORKDIR /var/lib/postern
# The image's user "node", by number so that Kubernetes can see that it is not root.
USER 1000:1000
ENV POSTERN_ADDR=:8181
EXPOSE 8181
HEALTHCHECK --interval=15s --timeout=5s --start-period=15s CMD ["node", "/app/dist/cli/main.js", "health"]
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["run", "/app/policies"]

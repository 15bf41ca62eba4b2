# From the project's root: docker build -f deploy/Dockerfile -t splined .

FROM debian:12-slim AS build
WORKDIR /src
COPY deploy deploy
RUN deploy/install-packages build deb
COPY Makefile LICENSE ./
COPY api api
COPY docs docs
COPY engine engine
COPY migrations migrations
COPY server server
RUN make deb

# The package's Depends bring in the libraries.
FROM debian:12-slim
COPY --from=build /src/build/splined_*.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/splined_*.deb \
    && rm -rf /tmp/splined_*.deb /var/lib/apt/lists/* \
    && install -d -o 10001 -g 10001 /data
USER 10001:10001
VOLUME /data
# On this address it starts only with --token-file or --no-auth.
ENV SPLINED_HOST=0.0.0.0 SPLINED_DB=/data/splined.db
EXPOSE 8080
ENTRYPOINT ["splined"]

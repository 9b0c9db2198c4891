# docker build -t topi .
# docs/operations.md says how to run it.
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -ldflags=-s -o /topi ./cmd/topi \
    && mkdir -p /image/data /image/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /topi /usr/local/bin/topi
COPY --from=build --chown=65532:65532 /image/ /
ENV PATH=/usr/local/bin TOPI_HOME=/data
USER 65532:65532
VOLUME /data
EXPOSE 8888
# A new chain also needs --genesis-key, since this is not loopback.
ENTRYPOINT ["topi"]
CMD ["serve", "--listen", ":8888"]

#!/usr/bin/env bash
# The benchmark module builds and runs, and all it compares give the same keys.
set -euo pipefail

CGO_ENABLED=1 go test -C bench -bench . -benchtime 1x ./...
go run -C bench ./targets -quick -topi "$TOPI" -only load,start,accounts,soak,growth,whole-chain,export

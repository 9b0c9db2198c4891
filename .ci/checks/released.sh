#!/usr/bin/env bash
# The exported Go API is compatible with the last release's. "go test ./..."
# holds the rest of what was released; checks/released/doc_test.go has the method.
#
# With -renew, this rewrites every baseline from the checkout instead.
set -euo pipefail

go test -C checks/released/api -count=1 . "$@"
if [ "${1:-}" = -renew ]; then
	go test -count=1 ./checks/released -renew
fi

#!/usr/bin/env bash
# topi works without assembly, and the assembly is what its generator writes.
set -euo pipefail

go test -tags purego ./internal/secp256k1 ./internal/chain/curves

copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -r go.mod go.sum internal/secp256k1/. "$copy"
rm "$copy"/*.s
go generate -C "$copy" .
if ! diff -rq -x go.mod -x go.sum internal/secp256k1 "$copy"; then
	echo "the assembly is out of date: run go generate ./internal/secp256k1" >&2
	exit 1
fi

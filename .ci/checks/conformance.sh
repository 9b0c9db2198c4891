#!/usr/bin/env bash
# Replays every recorded nodeos case against a fresh durable server.
set -euo pipefail
: "${TOPI:?set TOPI to a built topi binary}"
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server" 2>/dev/null; wait; rm -rf "$work"' EXIT

go build -o "$work/replay" ./conformance/cmd/replay

# start NAME FLAG... serves a new chain, and sets url.
start() {
	local log=$work/$1.log
	"$TOPI" serve --data "$work/$1" --listen 127.0.0.1:0 "${@:2}" >"$log" 2>&1 &
	server=$!
	for _ in $(seq 300); do
		url=$(grep -sm1 -o 'http://127\.0\.0\.1:[0-9]*' "$log") && return
		kill -0 "$server" 2>/dev/null || break
		sleep 0.1
	done
	echo "topi serve did not start:" >&2
	cat "$log" >&2
	exit 1
}

# A clean shutdown is part of the check.
stop() {
	kill -TERM "$server"
	wait "$server"
	server=
}

start default
"$work/replay" -url "$url" conformance/cases/*
stop

start deep --like spring --genesis-json conformance/deep/genesis.json
"$work/replay" -url "$url" conformance/deep/cases.jsonl.gz
stop

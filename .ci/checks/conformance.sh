#!/usr/bin/env bash
# Replays every recorded nodeos case against a fresh durable server, and ends some on a fork.
set -euo pipefail
: "${TOPI:?set TOPI to a built topi binary}"
work=$(mktemp -d)
server= upstream=
trap 'kill $server $upstream 2>/dev/null || true; wait; rm -rf "$work"' EXIT

go build -o "$work/replay" ./conformance/cmd/replay

# start NAME FLAG... serves a chain, and sets url.
start() {
	local log=$work/$1.log
	"$TOPI" serve --listen 127.0.0.1:0 "${@:2}" >"$log" 2>&1 &
	server=$!
	for _ in $(seq 300); do
		url=$(grep -sm1 -o 'listening on http://127\.0\.0\.1:[0-9]*' "$log") && url=${url##* } && return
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

start default --data "$work/default"
"$work/replay" -url "$url" conformance/cases/*
stop

start deep --data "$work/deep" --like spring --genesis-json conformance/deep/genesis.json
"$work/replay" -url "$url" conformance/deep/cases.jsonl.gz
stop

# go test ./conformance does this for many more cases, without the command.
cut=(conformance/cases/system.jsonl conformance/cases/contracts.jsonl)
start upstream --memory
"$work/replay" -url "$url" -part first "${cut[@]}"
upstream=$server
TOPI_HOME=$work start fork --fork "$url"
"$work/replay" -url "$url" -part rest "${cut[@]}"
stop
server=$upstream upstream=
stop

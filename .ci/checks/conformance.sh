#!/usr/bin/env bash
# Replays every recorded nodeos case against a fresh durable server.
set -euo pipefail
: "${TOPI:?set TOPI to a built topi binary}"
conformance=$(realpath -e "${TOPI_SHARED:-../shared}/conformance")
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server" 2>/dev/null; wait; rm -rf "$work"' EXIT

(cd "$conformance" && go build -buildvcs=false -o "$work/replay" ./cmd/replay)

"$TOPI" serve --data "$work/data" --listen 127.0.0.1:0 >"$work/log" 2>&1 &
server=$!
for _ in $(seq 300); do
	url=$(grep -m1 -o 'http://127\.0\.0\.1:[0-9]*' "$work/log") && break
	kill -0 "$server" 2>/dev/null || break
	sleep 0.1
done
if [ -z "$url" ]; then
	echo "topi serve did not start:" >&2
	cat "$work/log" >&2
	exit 1
fi

"$work/replay" -url "$url" "$conformance"/cases/*

# A clean shutdown is part of the check.
kill -TERM "$server"
wait "$server"
server=

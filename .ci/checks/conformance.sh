#!/usr/bin/env bash
# Replays every recorded nodeos case against a fresh durable server.
set -euo pipefail
: "${TOPI:?set TOPI to a built topi binary}"
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server" 2>/dev/null; wait; rm -rf "$work"' EXIT

go build -o "$work/replay" ./conformance/cmd/replay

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

"$work/replay" -url "$url" -held-back conformance/held-back.txt conformance/cases/* conformance/deep/cases.jsonl.gz

# A clean shutdown is part of the check.
kill -TERM "$server"
wait "$server"
server=

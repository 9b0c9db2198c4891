#!/usr/bin/env bash
# The sample workflow in docs/ci.md passes actionlint.
set -euo pipefail

actionlint_version=v1.7.12

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# shellcheck disable=SC2016 # the backticks are Markdown's
sed -n '/^```yaml title=".github\/workflows\//,/^```$/{/^```/!p;}' docs/ci.md >"$work/permissions.yaml"
if ! grep -q '^jobs:' "$work/permissions.yaml"; then
	echo "docs/ci.md has lost its workflow" >&2
	exit 1
fi
go run "github.com/rhysd/actionlint/cmd/actionlint@$actionlint_version" "$work/permissions.yaml"

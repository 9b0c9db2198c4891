#!/usr/bin/env bash
# Drives topi with the published JavaScript clients, at the versions pinned in .ci/clients.
set -euo pipefail
TOPI=$(realpath "${TOPI:?set TOPI to a built topi binary}")
export TOPI
cd .ci/clients
npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
node --test --test-reporter=spec ./*.test.js

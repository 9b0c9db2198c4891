#!/usr/bin/env bash
# Writes completions/ for a release archive. The arguments are a command that runs topi.
set -euo pipefail
mkdir -p completions
for shell in bash zsh fish powershell; do
	"$@" completion "$shell" >"completions/topi.${shell/powershell/ps1}"
done

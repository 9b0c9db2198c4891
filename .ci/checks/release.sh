#!/usr/bin/env bash
# topi works away from its checkout: the binary of a release archive and that of
# "go install" each follow the tutorial and the guides, and another module uses the packages.
#
# GoReleaser takes longer to build than all of CI may, so the archive is made
# here from the settings in .goreleaser.yaml, for this system and without
# -trimpath. To try one that GoReleaser made, give its path as the argument.
set -euo pipefail
export CGO_ENABLED=0 GOWORK=off
module=$(go list -m)
archive=${1:+$(realpath "$1")}
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT

fail() {
	echo "$*" >&2
	exit 1
}

# setting KEY prints a one-line list of .goreleaser.yaml, without its punctuation.
setting() {
	sed -n "s/^ *$1: \[\(.*\)\]\$/\1/p" .goreleaser.yaml | tr -d '",' | grep . || fail ".goreleaser.yaml has no $1"
}

# A repository of the working tree. The same files make the same commit, so Go's caches stay warm.
mkdir "$work/repo"
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -c | tar -x -C "$work/repo"
(
	cd "$work/repo"
	export GIT_CONFIG_GLOBAL=/dev/null GIT_{AUTHOR,COMMITTER}_{NAME=topi,EMAIL=,DATE=2020-01-01T00:00:00Z}
	git init -q -b main
	git add -A
	git commit -q -m release
)
commit=$(git -C "$work/repo" rev-parse HEAD)

if [ -z "$archive" ]; then
	echo "building an archive"
	archive=$work/topi.tar.gz
	ldflags=$(setting ldflags)
	files=$(setting files)
	go build -ldflags "${ldflags/'{{ .Version }}'/1.2.3}" -o "$work/repo/topi" ./cmd/topi
	(
		cd "$work/repo"
		[[ $(./topi version) == "topi v1.2.3 "* ]] || fail "the release's version does not reach the binary"
		bash .ci/release/completions.sh ./topi
		# shellcheck disable=SC2086 # a list of patterns
		tar -czf "$archive" --transform 's,^,topi/,' topi $files
	)
fi
go test -c -o "$work/manual.test" ./checks/manual

# follow PROGRAM PAGES runs the archive's own copy of the pages.
follow() { (cd "$work/unpacked" && "$work/manual.test" -topi "$1" -test.run "^Test($2)\$"); }

echo "following the manual in the archive"
mkdir "$work/unpacked"
tar -xzf "$archive" -C "$work/unpacked" --strip-components 1
grep -q topi "$work/unpacked/completions/topi.bash" || fail "the archive has no completions"
touch "$work/unpacked/go.mod" # which is how the test finds the pages
follow "$work/unpacked/topi" 'Tutorial|Readme|Concepts|Guides' &
archived=$!

echo "following the tutorial and the guides after go install"
export GOPRIVATE=$module GIT_ALLOW_PROTOCOL=file GIT_CONFIG_COUNT=1
export GIT_CONFIG_KEY_0=url.file://$work/repo.insteadOf GIT_CONFIG_VALUE_0=https://$module
mkdir "$work/user"
cp .ci/release/use_test.go go.sum "$work/user"
cd "$work/user"
GOBIN=$work/bin go install "$module/cmd/topi@$commit"
[[ $("$work/bin/topi" version) == *"${commit:0:12} "* ]] || fail "the installed binary does not know its version"
follow "$work/bin/topi" 'Tutorial|Guides' &
installed=$!

echo "importing the packages from another module"
go mod init example.com/user
go mod edit -require "$module@$("$work/bin/topi" version | cut -d' ' -f2)"
go test -mod=mod -count=1 .
wait "$archived"
wait "$installed"

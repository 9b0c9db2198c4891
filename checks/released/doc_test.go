// Package released has only tests, which hold topi to what its last release
// made public. Each compares the code with a baseline taken from that release.
// Additions pass, and whatever has gone or changed its type fails by name. The
// wording of text is not held.
//
// # The Go API
//
// The module in api compares the public packages with the release's export
// data, by apidiff. .ci/checks/released.sh runs it.
//
// # Commands and flags
//
// testdata/baseline/commands.txt lists each command under every name that it
// answers to, with all the flags that it accepts: its own and inherited ones,
// hidden or not. So a flag may move up to an ancestor, but not vanish.
//
// # Routes, JSON and exit codes
//
// The stories in testdata/stories run topi as a program and call its servers,
// on the files in testdata/given. A story states each exit code and HTTP
// status. The JSON that it sees is pooled by command, and by route and status,
// and reduced to paths and types, which go in the baseline of the story's name:
//
//	-- topi check --
//	.tree[].factors	array optional
//	.tree[].label	string
//
// A field is optional if some object at its place lacked it. It may stop being
// optional, but may not start. Media types and the names and labels of metrics
// are held in the same way. A field is held only if a story brings it out, so a
// new route or optional field needs a line in a story before its first release.
//
// # Stored formats
//
// Each format has a fixture that is never rewritten. The saved plan's is
// testdata/given/v1.plan, which the story saved-plan applies. The others lie
// in the testdata of their packages: backup (with data directories of formats 1
// and 2), cluster, wallet and permfile.
//
// # At a release
//
//	bash .ci/checks/released.sh -renew
//
// rewrites every baseline from the checkout, and so takes in new packages,
// commands, flags and fields. It leaves alone a baseline that the code breaks:
// to give up a promise, delete that file first.
package released

// Package live has only tests, behind the build tag live. They run topi beside
// a real nodeos and cleos:
//
//	go test -tags live ./conformance/live -nodeos PATH -cleos PATH -contracts FOLDER
//
// README.md says what they need, and how to add one.
package live

module github.com/topi-auth/topi/bench

go 1.26.0

require (
	github.com/decred/dcrd/dcrec/secp256k1/v4 v4.4.1
	github.com/topi-auth/topi v0.0.0
)

require (
	filippo.io/nistec v0.0.4 // indirect
	golang.org/x/crypto v0.61.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
	golang.org/x/text v0.45.0 // indirect
)

replace github.com/topi-auth/topi => ../

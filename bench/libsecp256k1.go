// Package bench measures topi beside libsecp256k1, the C library that nodeos
// uses. It is a module of its own because it needs cgo and that library
// (libsecp256k1-dev on Debian); topi itself needs neither.
//
//	go test -C bench -bench .   # each way to recover keys
//	go run -C bench ./targets   # every performance target
package bench

/*
#cgo LDFLAGS: -lsecp256k1
#include <secp256k1_recovery.h>

static int recover_key(const secp256k1_context *context, unsigned char *key,
		const unsigned char *digest, const unsigned char *rs, int id) {
	secp256k1_ecdsa_recoverable_signature signature;
	secp256k1_pubkey point;
	size_t size = 33;
	return secp256k1_ecdsa_recoverable_signature_parse_compact(context, &signature, rs, id)
		&& secp256k1_ecdsa_recover(context, &point, &signature, digest)
		&& secp256k1_ec_pubkey_serialize(context, key, &size, &point, SECP256K1_EC_COMPRESSED);
}

#cgo noescape recover_key
#cgo nocallback recover_key
*/
import "C"

import "github.com/topi-auth/topi/internal/secp256k1"

var context = C.secp256k1_context_create(C.SECP256K1_CONTEXT_VERIFY)

// recoverWithC does the work of secp256k1.Recover with libsecp256k1.
func recoverWithC(jobs []secp256k1.Job) {
	for i := range jobs {
		j := &jobs[i]
		var rs [64]byte
		copy(rs[:], j.R[:])
		copy(rs[32:], j.S[:])
		j.Key = [33]byte{}
		j.OK = j.ID < 4 && C.recover_key(context, (*C.uchar)(&j.Key[0]), (*C.uchar)(&j.Digest[0]), (*C.uchar)(&rs[0]), C.int(j.ID)) == 1
	}
}

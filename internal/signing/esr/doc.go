// Package esr reads and writes signing requests: the esr: links and QR codes by
// which Anchor and its kin are asked to sign.
//
// A link is a scheme and then, in URL-safe base64, a header byte and a payload.
// The header holds the version, 2 or 3, and whether the payload is deflated.
// The payload is packed as action data is.
//
// A request is not yet a transaction. It may leave three things to the wallet:
//
//   - The signer. The names "............1" and "............2" stand for its
//     account and permission, in authorizations and in any name inside an
//     action's data. Finding those takes the contract's ABI.
//   - The header, if the expiration and the reference block are all zero.
//   - The chain, which may be any or one of a list.
//
// [Request.Resolve] fills them in as a wallet does. The requests that topi makes
// for a whole transaction leave nothing open, so that what the wallet signs is
// what the guard has seen, and its id can be looked for in blocks.
package esr

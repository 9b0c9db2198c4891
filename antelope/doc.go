// Package antelope holds the values of EOSIO/Antelope chains and their text,
// JSON and binary forms: names, assets, times, keys, signatures, authorities,
// actions and transactions.
//
// A value's Append method adds its binary form to a slice, and a [Decoder]
// reads it back. Keys are read in any spelling and written in the PUB_ form;
// [Dialect.FormatKey] gives the spelling of a particular chain.
package antelope

// Package abi converts a contract's data between JSON and binary, as its ABI
// describes it.
//
// A [Def] is the ABI as a contract publishes it. [Compile] checks one and
// returns an [ABI], whose [ABI.AppendJSON] prints data exactly as nodeos does:
//
//   - a bool is 0 or 1;
//   - an integer above 4294967295 is a string, as is any 128-bit integer;
//   - a float is a string with 17 decimals;
//   - bytes that are not UTF-8 are left out of a string;
//   - a struct that has no field to show is an error, and so is data nested
//     more than about 15 structs deep;
//   - bytes left over after the value are ignored.
//
// [ABI.AppendBinary] takes what nodeos takes: numbers bare or quoted, and a
// struct as an object, whose unknown members are [ABI.Ignored], or as an array of its
// fields. Where nodeos would silently store something else (256 as a uint8,
// 1.5 or null as an integer, a short checksum, a surplus array item) it returns an error instead.
//
// Beyond Leap 4, suffixes may be stacked ("name[][]", "string?[]") and arrays
// may have a fixed size ("uint8[32]"). Spring 2.0's "bitset" is a string of 0s
// and 1s, the highest bit first, unless the ABI defines a type of that name.
//
// ABIs and data may both come from strangers: the time and memory that a
// conversion takes are bounded whatever they hold.
package abi

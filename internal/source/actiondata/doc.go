// Package actiondata converts actions' data between JSON and binary with the
// ABIs that a node holds.
//
// A node runs a native action by its own layout, whatever ABI the system account
// publishes. So the data of one has two parts. The node's fields are packed and
// shown by [abi.Native], and no ABI can change them. The fields that a system
// contract reads after those, such as authorized_by, follow the system account's
// ABI, which is fetched only when there are some.
//
// Nothing that was given is dropped in silence. In a native action that is an
// error. In any other it is a warning, since nodes and cleos accept it.
package actiondata

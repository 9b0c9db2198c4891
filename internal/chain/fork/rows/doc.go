// Package rows reads the tables of contracts from a node, as they are needed.
package rows

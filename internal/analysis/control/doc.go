// Package control finds who can come to sign for a permission.
package control

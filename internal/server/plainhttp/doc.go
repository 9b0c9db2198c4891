// Package plainhttp answers the plainest HTTP requests in front of net/http,
// for a fraction of its cost. It spares each one a goroutine that watches for
// the client to hang up, a context, five deadlines and most allocations.
//
// A request is plain if it is a GET or POST in HTTP/1.1, for a path that the
// handler names, with one Host and a body of stated length, and if all of it is
// small and arrives promptly. This package never refuses a request, and never
// interprets an unusual one. At the first that is not plain it gives the
// connection to net/http for good, with every byte that it has not answered. So
// the two cannot disagree on where a request ends, and every error of the
// protocol is net/http's own.
//
// A plain request's context does not end when its client hangs up.
package plainhttp

package send

import (
	"context"
	"errors"
	"net"
	"net/http"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/fault"
)

// An answer is what one sending of a transaction proves about it.
type answer int

const (
	unclear     answer = iota // it may or may not have run
	accepted                  // the node ran it
	refused                   // the node did not run it, or undid it
	duplicate                 // the node had it already
	undelivered               // it reached no node
)

// Codes that only nodeos gives.
const (
	timeout            fault.Kind = 2
	greylistNET        fault.Kind = 3080007
	greylistCPU        fault.Kind = 3080008
	leewayDeadline     fault.Kind = 3081001
	unsupportedFeature fault.Kind = 3100008
	signatureTooLarge  fault.Kind = 3100011
	blacklists         fault.Kind = 3130000
	resourceLimit      fault.Kind = 3210000
)

// family returns the code that nodeos derives kind from.
func family(kind fault.Kind) fault.Kind { return kind / 1000 * 1000 }

// nodeos raises these only while it reads, checks or runs a transaction. All else,
// such as a timeout, a failure of an ABI or a bare C++ exception, can also come
// from writing the reply about a transaction that has run and been relayed.
var (
	refusingFamilies = []fault.Kind{
		fault.ChainType, fault.Transaction, fault.ActionValidate, family(fault.WASMExecution), fault.ResourceExhausted,
		family(leewayDeadline), fault.Authorization, blacklists, family(fault.SetExactCode), resourceLimit,
		family(fault.CryptoAPI), fault.ProtocolFeature,
	}
	refusingKinds = []fault.Kind{
		fault.PermissionQuery, fault.AccountQuery, fault.Subjective, unsupportedFeature, signatureTooLarge, fault.InvalidHTTPRequest,
	}
)

// routeRefusals are the statuses by which a gateway or a node declines a request as such.
var routeRefusals = []int{
	http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed,
	http.StatusGone, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType, http.StatusNotImplemented,
}

// classify reads the result of a sending. Whatever proves nothing is unclear.
func classify(trace *client.Trace, err error, topi bool) answer {
	if err == nil {
		return accepted
	}
	if e, ok := errors.AsType[*net.OpError](err); ok && e.Op == "dial" {
		return undelivered
	}
	e, ok := errors.AsType[*client.Error](err)
	if !ok {
		return unclear
	}
	kind := fault.Kind(e.Code)
	switch {
	case kind == fault.TxDuplicate:
		return duplicate
	case trace != nil: // it records the failure itself
		return refused
	case isRefusal(err) && (slices.Contains(refusingFamilies, family(kind)) || slices.Contains(refusingKinds, kind)):
		return refused
	case isRefusal(err) && topi && kind.Name() != "" && kind != fault.Unspecified: // topi names no failure after a commit
		return refused
	case slices.Contains(routeRefusals, e.Status) && kind != timeout:
		return undelivered
	}
	return unclear
}

// isRefusal tells a node's "no" to a request from its being too busy, slow or broken to say.
func isRefusal(err error) bool {
	e, ok := errors.AsType[*client.Error](err)
	return ok && e.Name != "" && fault.Kind(e.Code) != timeout &&
		e.Status <= http.StatusInternalServerError && e.Status != http.StatusTooManyRequests
}

// submit uses the newest endpoint that lets the transaction through.
func (d *delivery) submit(ctx context.Context) (trace *client.Trace, a answer, err error) {
	for i, endpoint := range d.endpoints() {
		trace, err = endpoint(ctx, &d.packed)
		a = classify(trace, err, d.topi)
		if a == duplicate && i > 0 && d.fresh {
			return nil, unclear, err // the gateway may have passed on what it then declined
		}
		if _, answered := errors.AsType[*client.Error](err); a != undelivered || !answered {
			break
		}
	}
	return trace, a, err
}

type endpoint = func(context.Context, *antelope.PackedTransaction) (*client.Trace, error)

// endpoints returns those that the flags allow, the newest first.
func (d *delivery) endpoints() []endpoint {
	f := d.flags
	o := client.SendOptions{FailureTrace: f.FailureTrace, Retry: f.nodeRetries(), RetryBlocks: f.RetryBlocks}
	newest := func(ctx context.Context, trx *antelope.PackedTransaction) (*client.Trace, error) {
		return d.Client.SendTransaction2(ctx, trx, o)
	}
	switch {
	case f.OldRPC:
		return []endpoint{d.Client.PushTransaction}
	case f.OldSendRPC:
		return []endpoint{d.Client.SendTransaction, d.Client.PushTransaction}
	case o.Retry:
		return []endpoint{newest}
	}
	return []endpoint{newest, d.Client.SendTransaction, d.Client.PushTransaction}
}

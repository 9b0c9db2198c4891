package inspect

import (
	"cmp"
	"strconv"

	"github.com/topi-auth/topi/internal/fault"
)

// An ErrorCode is one of nodeos's errors. It is a target of [errors.Is] for a
// [*client.Error] and for an [*authz.Refusal], and equals an [Explanation]'s Code.
type ErrorCode int

// The errors that a caller is likely to tell apart. Any other code can be converted.
const (
	ErrTransaction             ErrorCode = 3040000 // transaction_exception
	ErrNoAuthorization         ErrorCode = 3040003 // tx_no_auths
	ErrExpired                 ErrorCode = 3040005 // expired_tx_exception
	ErrExpiresTooLate          ErrorCode = 3040006 // tx_exp_too_far_exception
	ErrReferenceBlock          ErrorCode = 3040007 // invalid_ref_block_exception
	ErrDuplicate               ErrorCode = 3040008 // tx_duplicate
	ErrTransactionNotFound     ErrorCode = 3040011 // tx_not_found
	ErrInvalidAction           ErrorCode = 3050000 // action_validate_exception
	ErrNameTaken               ErrorCode = 3050001 // account_name_exists_exception
	ErrAssertion               ErrorCode = 3050003 // eosio_assert_message_exception
	ErrAssertionCode           ErrorCode = 3050004 // eosio_assert_code_exception
	ErrPermissionQuery         ErrorCode = 3060001 // permission_query_exception
	ErrAccountQuery            ErrorCode = 3060002 // account_query_exception
	ErrTableQuery              ErrorCode = 3060003 // contract_table_query_exception
	ErrRAMExceeded             ErrorCode = 3080001 // ram_usage_exceeded
	ErrNETExceeded             ErrorCode = 3080002 // tx_net_usage_exceeded
	ErrCPUExceeded             ErrorCode = 3080004 // tx_cpu_usage_exceeded
	ErrDeadline                ErrorCode = 3080006 // deadline_exception
	ErrDuplicateSignature      ErrorCode = 3090001 // tx_duplicate_sig
	ErrIrrelevantSignature     ErrorCode = 3090002 // tx_irrelevant_sig
	ErrUnsatisfied             ErrorCode = 3090003 // unsatisfied_authorization
	ErrMissingAuthorization    ErrorCode = 3090004 // missing_auth_exception
	ErrIrrelevantAuthorization ErrorCode = 3090005 // irrelevant_auth_exception
	ErrInvalidPermission       ErrorCode = 3090007 // invalid_permission
	ErrUnknownBlock            ErrorCode = 3100002 // unknown_block_exception
	ErrSameCode                ErrorCode = 3160008 // set_exact_code
)

// Code returns the number.
func (c ErrorCode) Code() int { return int(c) }

// Error returns nodeos's name for the error, or its number if topi does not know it.
func (c ErrorCode) Error() string { return cmp.Or(fault.Kind(c).Name(), strconv.Itoa(int(c))) }

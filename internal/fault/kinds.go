package fault

// The kinds, by nodeos's codes.
const (
	Unspecified                     Kind = 0
	ParseError                      Kind = 4
	InvalidArg                      Kind = 5
	KeyNotFound                     Kind = 6
	BadCast                         Kind = 7
	OutOfRange                      Kind = 8
	Assert                          Kind = 10
	ChainType                       Kind = 3010000
	NameType                        Kind = 3010001
	PublicKeyType                   Kind = 3010002
	AuthorityType                   Kind = 3010004
	ActionType                      Kind = 3010005
	TransactionType                 Kind = 3010006
	ABIType                         Kind = 3010007
	BlockIDType                     Kind = 3010008
	TransactionIDType               Kind = 3010009
	PackedTransactionType           Kind = 3010010
	AssetType                       Kind = 3010011
	SymbolType                      Kind = 3010014
	UnactivatedKeyType              Kind = 3010015
	UnactivatedSignatureType        Kind = 3010016
	ABI                             Kind = 3015000
	ABINotFound                     Kind = 3015001
	InvalidTypeInsideABI            Kind = 3015004
	ABIRecursionDepth               Kind = 3015011
	ABICircularDef                  Kind = 3015012
	Unpack                          Kind = 3015013
	Pack                            Kind = 3015014
	UnsupportedABIVersion           Kind = 3015016
	Transaction                     Kind = 3040000
	TxDecompression                 Kind = 3040001
	TxNoAction                      Kind = 3040002
	TxNoAuths                       Kind = 3040003
	ExpiredTx                       Kind = 3040005
	TxExpTooFar                     Kind = 3040006
	InvalidRefBlock                 Kind = 3040007
	TxDuplicate                     Kind = 3040008
	TxNotFound                      Kind = 3040011
	TooManyTxAtOnce                 Kind = 3040012
	TxTooBig                        Kind = 3040013
	UnknownCompression              Kind = 3040014
	InvalidTransactionExtension     Kind = 3040015
	TxResourceExhaustion            Kind = 3040018
	ActionValidate                  Kind = 3050000
	AccountNameExists               Kind = 3050001
	InvalidActionArgs               Kind = 3050002
	AssertMessage                   Kind = 3050003
	AssertCode                      Kind = 3050004
	ActionNotFound                  Kind = 3050005
	UnaccessibleAPI                 Kind = 3050007
	AbortCalled                     Kind = 3050008
	InlineActionTooBig              Kind = 3050009
	UnauthorizedRAMUsageIncrease    Kind = 3050010
	RestrictedErrorCode             Kind = 3050011
	InlineActionTooBigNonprivileged Kind = 3050012
	ActionReturnValue               Kind = 3050014
	Database                        Kind = 3060000
	PermissionQuery                 Kind = 3060001
	AccountQuery                    Kind = 3060002
	ContractTableQuery              Kind = 3060003
	ContractQuery                   Kind = 3060004
	WASM                            Kind = 3070000
	PageMemory                      Kind = 3070001
	WASMExecution                   Kind = 3070002
	WASMSerialization               Kind = 3070003
	OverlappingMemory               Kind = 3070004
	ResourceExhausted               Kind = 3080000
	RAMUsageExceeded                Kind = 3080001
	TxNetUsageExceeded              Kind = 3080002
	TxCPUUsageExceeded              Kind = 3080004
	Deadline                        Kind = 3080006
	Authorization                   Kind = 3090000
	TxDuplicateSig                  Kind = 3090001
	TxIrrelevantSig                 Kind = 3090002
	UnsatisfiedAuthorization        Kind = 3090003
	MissingAuth                     Kind = 3090004
	IrrelevantAuth                  Kind = 3090005
	InvalidPermission               Kind = 3090007
	UnlinkableAction                Kind = 3090008
	UnknownBlock                    Kind = 3100002
	Contract                        Kind = 3160000
	InvalidTablePayer               Kind = 3160001
	TableAccessViolation            Kind = 3160002
	InvalidTableIterator            Kind = 3160003
	TableNotInCache                 Kind = 3160004
	TableOperationNotPermitted      Kind = 3160005
	InvalidContractVMType           Kind = 3160006
	InvalidContractVMVersion        Kind = 3160007
	SetExactCode                    Kind = 3160008
	WASMConfigUnknownVersion        Kind = 3160015
	ConfigParse                     Kind = 3160016
	InvalidHTTPRequest              Kind = 3200006
	ContractAPI                     Kind = 3230000
	CryptoAPI                       Kind = 3230001
	DBAPI                           Kind = 3230002
	Arithmetic                      Kind = 3230003
	ProtocolFeature                 Kind = 3250000
)

var kinds = map[Kind]struct{ name, what string }{
	Unspecified:                     {"exception", "unspecified"},
	ParseError:                      {"parse_error_exception", "The text could not be parsed"},
	InvalidArg:                      {"invalid_arg_exception", "An argument is not valid"},
	KeyNotFound:                     {"key_not_found_exception", "A field is missing"},
	BadCast:                         {"bad_cast_exception", "A value has the wrong type"},
	OutOfRange:                      {"out_of_range_exception", "The data ends too early"},
	Assert:                          {"assert_exception", "A check failed"},
	ChainType:                       {"chain_type_exception", "A value is not valid"},
	NameType:                        {"name_type_exception", "The name is not valid"},
	PublicKeyType:                   {"public_key_type_exception", "The public key is not valid"},
	AuthorityType:                   {"authority_type_exception", "The authority is not valid"},
	ActionType:                      {"action_type_exception", "The action is not valid"},
	TransactionType:                 {"transaction_type_exception", "The transaction is not valid"},
	ABIType:                         {"abi_type_exception", "The ABI is not valid"},
	BlockIDType:                     {"block_id_type_exception", "The block id is not valid"},
	TransactionIDType:               {"transaction_id_type_exception", "The transaction id is not valid"},
	PackedTransactionType:           {"packed_transaction_type_exception", "The packed transaction is not valid"},
	AssetType:                       {"asset_type_exception", "The asset is not valid"},
	SymbolType:                      {"symbol_type_exception", "The symbol is not valid"},
	UnactivatedKeyType:              {"unactivated_key_type", "This chain does not use that type of key"},
	UnactivatedSignatureType:        {"unactivated_signature_type", "This chain does not use that type of signature"},
	ABI:                             {"abi_exception", "The ABI cannot be used"},
	ABINotFound:                     {"abi_not_found_exception", "The account has no ABI"},
	InvalidTypeInsideABI:            {"invalid_type_inside_abi", "The ABI names a type it does not define"},
	ABIRecursionDepth:               {"abi_recursion_depth_exception", "The ABI nests too deeply"},
	ABICircularDef:                  {"abi_circular_def_exception", "The ABI defines a type by itself"},
	Unpack:                          {"unpack_exception", "The data does not fit the ABI"},
	Pack:                            {"pack_exception", "The JSON does not fit the ABI"},
	UnsupportedABIVersion:           {"unsupported_abi_version_exception", "The ABI version is not supported"},
	Transaction:                     {"transaction_exception", "The transaction cannot run"},
	TxDecompression:                 {"tx_decompression_error", "The transaction could not be inflated"},
	TxNoAction:                      {"tx_no_action", "The transaction has no action"},
	TxNoAuths:                       {"tx_no_auths", "The transaction declares no authorization"},
	ExpiredTx:                       {"expired_tx_exception", "The transaction has expired"},
	TxExpTooFar:                     {"tx_exp_too_far_exception", "The transaction expires too late"},
	InvalidRefBlock:                 {"invalid_ref_block_exception", "The reference block is not on this chain"},
	TxDuplicate:                     {"tx_duplicate", "The transaction is a duplicate"},
	TxNotFound:                      {"tx_not_found", "There is no such transaction"},
	TooManyTxAtOnce:                 {"too_many_tx_at_once", "The request holds too many transactions"},
	TxTooBig:                        {"tx_too_big", "The transaction is too large"},
	UnknownCompression:              {"unknown_transaction_compression", "The compression is not known"},
	InvalidTransactionExtension:     {"invalid_transaction_extension", "The transaction carries an extension"},
	TxResourceExhaustion:            {"tx_resource_exhaustion", "The node is too busy for the transaction"},
	ActionValidate:                  {"action_validate_exception", "The action is not valid"},
	AccountNameExists:               {"account_name_exists_exception", "The account name is taken"},
	InvalidActionArgs:               {"invalid_action_args_exception", "The arguments of the action are not valid"},
	AssertMessage:                   {"eosio_assert_message_exception", "eosio_assert_message assertion failure"},
	AssertCode:                      {"eosio_assert_code_exception", "eosio_assert_code assertion failure"},
	ActionNotFound:                  {"action_not_found_exception", "There is no such action"},
	UnaccessibleAPI:                 {"unaccessible_api", "The contract may not call that function here"},
	AbortCalled:                     {"abort_called", "The contract aborted"},
	InlineActionTooBig:              {"inline_action_too_big", "The inline action is too large"},
	UnauthorizedRAMUsageIncrease:    {"unauthorized_ram_usage_increase", "The account did not agree to pay for RAM"},
	RestrictedErrorCode:             {"restricted_error_code_exception", "The contract used a reserved error code"},
	InlineActionTooBigNonprivileged: {"inline_action_too_big_nonprivileged", "The inline action is too large for an unprivileged contract"},
	ActionReturnValue:               {"action_return_value_exception", "The return value is too large"},
	Database:                        {"database_exception", "The database failed"},
	PermissionQuery:                 {"permission_query_exception", "There is no such permission"},
	AccountQuery:                    {"account_query_exception", "There is no such account"},
	ContractTableQuery:              {"contract_table_query_exception", "The table cannot be read that way"},
	ContractQuery:                   {"contract_query_exception", "The contract cannot be read"},
	WASM:                            {"wasm_exception", "The contract is not valid WASM"},
	PageMemory:                      {"page_memory_error", "The contract's memory is not valid"},
	WASMExecution:                   {"wasm_execution_error", "The contract failed while running"},
	WASMSerialization:               {"wasm_serialization_error", "The contract could not be loaded"},
	OverlappingMemory:               {"overlapping_memory_error", "The contract copied memory onto itself"},
	ResourceExhausted:               {"resource_exhausted_exception", "A limit was reached"},
	RAMUsageExceeded:                {"ram_usage_exceeded", "The account has too little RAM"},
	TxNetUsageExceeded:              {"tx_net_usage_exceeded", "The transaction needs more NET than it may use"},
	TxCPUUsageExceeded:              {"tx_cpu_usage_exceeded", "The transaction needs more CPU than it may use"},
	Deadline:                        {"deadline_exception", "The transaction ran too long"},
	Authorization:                   {"authorization_exception", "The authorization failed"},
	TxDuplicateSig:                  {"tx_duplicate_sig", "A key signed twice"},
	TxIrrelevantSig:                 {"tx_irrelevant_sig", "A signature is not needed"},
	UnsatisfiedAuthorization:        {"unsatisfied_authorization", "A declared authorization is not satisfied"},
	MissingAuth:                     {"missing_auth_exception", "A required authorization is not declared"},
	IrrelevantAuth:                  {"irrelevant_auth_exception", "A declared permission does not cover the action"},
	InvalidPermission:               {"invalid_permission", "The permission level is not valid"},
	UnlinkableAction:                {"unlinkable_min_permission_action", "The action cannot be linked"},
	UnknownBlock:                    {"unknown_block_exception", "There is no such block"},
	Contract:                        {"contract_exception", "The contract failed"},
	InvalidTablePayer:               {"invalid_table_payer", "The row has no valid payer"},
	TableAccessViolation:            {"table_access_violation", "The table belongs to another contract"},
	InvalidTableIterator:            {"invalid_table_iterator", "The table iterator is not valid"},
	TableNotInCache:                 {"table_not_in_cache", "The table is not open"},
	TableOperationNotPermitted:      {"table_operation_not_permitted", "The table cannot be used that way"},
	InvalidContractVMType:           {"invalid_contract_vm_type", "The VM type is not 0"},
	InvalidContractVMVersion:        {"invalid_contract_vm_version", "The VM version is not 0"},
	SetExactCode:                    {"set_exact_code", "The account already has this code"},
	WASMConfigUnknownVersion:        {"wasm_config_unknown_version", "The WASM parameters have an unknown version"},
	ConfigParse:                     {"config_parse_error", "The chain parameters cannot be read"},
	InvalidHTTPRequest:              {"invalid_http_request", "The request is not valid"},
	ContractAPI:                     {"contract_api_exception", "A host function failed"},
	CryptoAPI:                       {"crypto_api_exception", "A hash or key does not match"},
	DBAPI:                           {"db_api_exception", "A table function failed"},
	Arithmetic:                      {"arithmetic_exception", "The arithmetic has no result"},
	ProtocolFeature:                 {"protocol_feature_exception", "The protocol feature cannot be activated"},
}

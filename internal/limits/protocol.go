package limits

// Bounds of what a system contract may propose. Protocol rules.
const (
	// Producers bounds a schedule, and SavannaProducers one of a chain that has finalizers.
	Producers        = 125
	SavannaProducers = 64 << 10

	// Finalizers bounds a policy, and FinalizerDescriptionBytes the description of each.
	Finalizers                = 64 << 10
	FinalizerDescriptionBytes = 256
)

const (
	// MostTransactionWork bounds the work of one transaction whatever the chain's
	// parameters allow. Our choice: the half second after which nodeos gives up too.
	MostTransactionWork = 500_000 * WorkPerMicrosecond

	// ElectionBlocks is for how many blocks after a transaction onblock may still
	// elect producers. Our choice: system contracts count the votes once more
	// than 120 blocks have passed, and go by the time of the block before.
	ElectionBlocks = 122
)

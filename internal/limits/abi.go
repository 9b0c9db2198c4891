package limits

const (
	// ABINesting bounds how deep a value may nest. Reading, a struct takes two
	// levels and anything else one. Protocol rule.
	ABINesting = 32

	// ABIBinaryBytes bounds a value converted from JSON. Protocol rule.
	ABIBinaryBytes = 1 << 20

	// ABIJSONBytes bounds the JSON of one value, read or written. Our choice:
	// it holds the largest transaction's data in hexadecimal many times over.
	ABIJSONBytes = 16 << 20

	// ABIExpansion bounds the JSON written for each byte of data, beyond a first
	// ABIExpansionFree bytes. Our choice: field names come from the ABI, so
	// without it a small action could cost megabytes to show.
	ABIExpansion     = 256
	ABIExpansionFree = 16 << 10

	// ABISteps bounds the values and fields that one conversion from JSON
	// visits. Our choice: it stands in for nodeos's time limit.
	ABISteps = 4 << 20
)

package limits

import "time"

// StaleHead is the age from which a node's head block is remarked on. A live
// chain makes two blocks a second, and misses some seconds' worth when a producer does.
const StaleHead = 2 * time.Minute

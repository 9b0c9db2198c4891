package limits

// Annotations is how many findings of each severity are written as Markdown, for
// GitHub or as SARIF; the rest are counted. Code scanning shows no more than this
// in all, and an audit of a whole chain could have millions.
const Annotations = 5000

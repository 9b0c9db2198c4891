package report

// AnchorRefuses goes with a signing request that edits a permission or a link.
const AnchorRefuses = "Anchor refuses a request with updateauth or linkauth unless dangerous transactions are allowed in its settings. Approving a proposal needs no such setting."

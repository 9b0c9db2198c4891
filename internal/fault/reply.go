package fault

// A Reply is an error as a node sends it over HTTP.
type Reply struct {
	Status  int    `json:"code"`
	Message string `json:"message"`
	Error   struct {
		Code    int      `json:"code"`
		Name    string   `json:"name"`
		What    string   `json:"what"`
		Details []Detail `json:"details"`
	} `json:"error"`
}

// A Detail says what happened this time. Clients show the first.
type Detail struct {
	Message    string `json:"message"`
	File       string `json:"file"`
	LineNumber int    `json:"line_number"`
	Method     string `json:"method"`
}

// Reply returns the reply for an error of this kind. message is the word for the HTTP status.
func (k Kind) Reply(status int, message string, details ...Detail) Reply {
	r := Reply{Status: status, Message: message}
	r.Error.Code, r.Error.Name, r.Error.What, r.Error.Details = k.Code(), k.Name(), k.What(), details
	return r
}

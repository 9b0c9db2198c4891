package topiapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/source"
)

// withParams makes a route of a function of parameters, which come as a JSON
// body or in the URL. One that is not known is refused: a misspelt "action"
// would otherwise turn a no into a yes.
func withParams[P any](answer func(*source.Source, P) (reply, error)) route {
	return func(r *http.Request, src *source.Source) (reply, error) {
		text, err := paramsText(r)
		if err != nil {
			return reply{}, err
		}
		var params P
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&params); err != nil {
			return reply{}, errors.New(strings.TrimPrefix(input.JSONError(err).Error(), "json: "))
		}
		return answer(src, params)
	}
}

func paramsText(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(http.MaxBytesReader(nil, r.Body, limits.RequestBody))
	switch {
	case err != nil:
		return nil, err
	case len(bytes.TrimSpace(body)) == 0:
		return queryText(r.URL.RawQuery)
	case r.URL.RawQuery != "":
		return nil, errors.New("give the parameters in the body or in the URL, not in both")
	}
	return input.JSON(body)
}

// queryText writes a URL's parameters as the JSON object that says the same.
func queryText(raw string) ([]byte, error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return nil, err
	}
	fields := make(map[string]json.RawMessage, len(query))
	for name, values := range query {
		switch name {
		case "keys", "approved", "have", "accounts":
			fields[name], _ = json.Marshal(values) // strings always marshal
			continue
		case "transaction":
			fields[name], err = question.TransactionText([]byte(values[0]))
		case "limit", "depth":
			var n int
			if n, err = strconv.Atoi(values[0]); err != nil {
				err = errors.New("it must be a whole number")
			}
			fields[name] = strconv.AppendInt(nil, int64(n), 10)
		default:
			fields[name], err = json.Marshal(values[0])
		}
		if err == nil && len(values) > 1 {
			err = errors.New("it is given more than once")
		}
		if err != nil {
			return nil, fmt.Errorf("%q: %w", name, err)
		}
	}
	return json.Marshal(fields)
}

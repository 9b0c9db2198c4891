package cases

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

// parser gathers the cases of one file.
type parser struct {
	cases    []Case
	labelled Labelled // in the last case; only the labels are known yet
}

func parse(file string, text []byte) ([]Case, error) {
	var p parser
	place := Place{File: file}
	for line := range bytes.Lines(text) {
		place.Line++
		err := p.add(place, line)
		if err != nil {
			return nil, fmt.Errorf("%v: %w", place, err)
		}
	}
	if len(p.cases) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", file)
	}
	for _, c := range p.cases {
		if len(c.Steps) == 0 {
			return nil, fmt.Errorf("%v: the case has no steps", c.Place)
		}
	}
	return p.cases, nil
}

func (p *parser) add(place Place, text []byte) error {
	var line struct {
		Case string `json:"case"`
		Step
	}
	err := decodeStrictly(text, &line)
	if err != nil {
		return err
	}
	if line.Case != "" {
		if !reflect.ValueOf(line.Step).IsZero() {
			return errors.New("a line that starts a case can hold nothing else")
		}
		p.cases = append(p.cases, Case{Name: line.Case, Place: place})
		p.labelled = Labelled{}
		return nil
	}

	if len(p.cases) == 0 {
		return errors.New("a step comes before the first case")
	}
	err = line.check(p.labelled)
	if err != nil {
		return err
	}
	if line.Transaction != nil && line.Label != "" {
		p.labelled[line.Label] = wire.Signed{}
	}
	line.Place = place
	current := &p.cases[len(p.cases)-1]
	current.Steps = append(current.Steps, line.Step)
	return nil
}

// decodeStrictly is json.Unmarshal, but refuses a field that T does not have.
func decodeStrictly[T any](text []byte, into *T) error {
	if len(bytes.TrimSpace(text)) == 0 {
		return errors.New("the line is blank")
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err != nil {
		return err
	}
	rest := bytes.TrimSpace(text[decoder.InputOffset():])
	if len(rest) > 0 {
		return fmt.Errorf("%.20q follows the object", rest)
	}
	return nil
}

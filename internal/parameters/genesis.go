package parameters

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/secret"
)

// Genesis is nodeos's genesis.json.
type Genesis struct {
	Timestamp antelope.TimePoint
	Key       antelope.PublicKey
	Chain     Chain
	// Ignored lists the file's fields that mean nothing to nodeos. It passes over
	// them in silence, so a misspelt parameter keeps its default.
	Ignored []string
}

// ChainID is the id of the chain that nodeos starts from the file.
func (g *Genesis) ChainID() antelope.Checksum256 {
	packed := g.Key.Append(binary.LittleEndian.AppendUint64(nil, uint64(g.Timestamp)))
	return sha256.Sum256(append(packed, g.Chain.Append(nil)[:FirstVersionSize]...))
}

// ParseGenesis reads a genesis file, however it was saved. What the file leaves
// out takes nodeos's default.
func ParseGenesis(data []byte) (*Genesis, error) {
	text, err := input.Text(data)
	if err == nil {
		text, err = input.JSON(withoutLastCommas(text))
	}
	if err != nil {
		return nil, err
	}
	g := &Genesis{
		Timestamp: antelope.NewTimePoint(time.Date(2018, time.June, 1, 12, 0, 0, 0, time.UTC)),
		Key:       antelope.DevelopmentKey().Public(),
		Chain:     Default(),
	}
	known := false
	err = eachField(text, func(name string, value json.RawMessage) (err error) {
		switch name {
		case "initial_timestamp":
			err = parseString(value, g.Timestamp.UnmarshalText)
		case "initial_key":
			err = parseString(value, g.Key.UnmarshalText)
		case "initial_configuration":
			err = eachField(value, g.setParameter)
		case "initial_chain_id": // old nodes wrote it, and none reads it
			return nil
		default:
			g.Ignored = append(g.Ignored, name)
			return nil
		}
		known = true
		return err
	})
	if err != nil {
		return nil, err
	}
	if !known && len(g.Ignored) > 0 {
		return nil, errors.New("it is not a genesis file: it has none of initial_timestamp, initial_key and initial_configuration")
	}
	if err := g.Chain.Validate(); err != nil {
		return nil, fmt.Errorf("initial_configuration: %w", err)
	}
	return g, nil
}

// withoutLastCommas blanks a comma after an object's last field, which nodeos takes.
func withoutLastCommas(text []byte) []byte {
	stringOrComma := regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|,\s*\}`)
	return stringOrComma.ReplaceAllFunc(text, func(found []byte) []byte {
		if found[0] == ',' {
			return append([]byte{' '}, found[1:]...)
		}
		return found
	})
}

// eachField visits an object's fields under their exact names, which package
// json would match in any case, and more than once.
func eachField(object []byte, visit func(name string, value json.RawMessage) error) error {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if first, _ := decoder.Token(); first != json.Delim('{') {
		return fmt.Errorf("%s is not a JSON object", shown(object))
	}
	seen := map[string]bool{}
	for decoder.More() {
		token, err := decoder.Token()
		var value json.RawMessage
		if err == nil {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return err
		}
		name, _ := token.(string)
		if seen[name] {
			return fmt.Errorf("%s is given twice", shown([]byte(strconv.Quote(name))))
		}
		seen[name] = true
		if err := visit(name, value); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// shown is the start of a value, on one line.
func shown(value []byte) string {
	words := strings.Fields(string(value[:min(len(value), 200)]))
	return fmt.Sprintf("%.40s", secret.Redact(strings.Join(words, " ")))
}

func parseString(value json.RawMessage, parse func([]byte) error) error {
	var text string
	if value[0] != '"' || json.Unmarshal(value, &text) != nil {
		return fmt.Errorf("%s is not a string", shown(value))
	}
	return parse([]byte(strings.TrimSpace(text)))
}

func (g *Genesis) setParameter(name string, value json.RawMessage) error {
	id := slices.IndexFunc(Fields(), func(f Field) bool { return f.Name == name && f.End <= FirstVersionSize })
	if id < 0 {
		g.Ignored = append(g.Ignored, "initial_configuration."+name)
		return nil
	}
	field := Fields()[id]
	most := uint64(math.MaxUint64) >> (64 - 8*(field.End-field.Start))
	n, ok := wholeNumber(value)
	if !ok || n > most {
		return fmt.Errorf("%s is not a whole number from 0 to %d", shown(value), most)
	}
	packed := g.Chain.Append(nil)
	copy(packed[field.Start:field.End], binary.LittleEndian.AppendUint64(nil, n))
	g.Chain, _ = Unpack(packed)
	return nil
}

// wholeNumber also takes a number in quotes, as nodeos writes large ones, and
// 10.0 or 1e1, as languages with one type of number do.
func wholeNumber(value json.RawMessage) (uint64, bool) {
	text := string(bytes.Trim(value, `" `))
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return n, true
	}
	var f float64
	err := json.Unmarshal([]byte(text), &f)
	return uint64(f), err == nil && text != "null" && f == math.Trunc(f) && 0 <= f && f < 1<<53
}

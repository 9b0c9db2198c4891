package released

import (
	"cmp"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A record pools what a story sees, by subject.
type record map[string]shape

// A shape has what was seen at each path of a subject's replies.
type shape map[string]*sighting

type sighting struct {
	kinds  map[string]int // how often the value was of each kind
	times  int
	holder *sighting // for a field, the place of the objects that may have it
}

func (r record) of(subject string) shape {
	if r[subject] == nil {
		r[subject] = shape{}
	}
	return r[subject]
}

func (r record) surface() surface {
	all := surface{}
	for subject, s := range r {
		all[subject] = parts{}
		for path, seen := range s {
			all[subject][path] = part{
				kind:     strings.Join(slices.Sorted(maps.Keys(seen.kinds)), "|"),
				optional: seen.holder != nil && seen.times < seen.holder.kinds["object"],
			}
		}
	}
	return all
}

func (s shape) add(path, kind string) *sighting {
	if s[path] == nil {
		s[path] = &sighting{kinds: map[string]int{}}
	}
	s[path].kinds[kind]++
	s[path].times++
	return s[path]
}

// addJSON adds each of a run of JSON documents.
func (s shape) addJSON(text string) error {
	d := json.NewDecoder(strings.NewReader(text))
	for d.More() {
		_, err := s.addValue(d, "")
		if err != nil {
			return err
		}
	}
	return nil
}

// addValue adds the decoder's next value. Paths are as jq writes them.
func (s shape) addValue(d *json.Decoder, path string) (*sighting, error) {
	first, err := d.Token()
	if err != nil {
		return nil, err
	}
	kind := kindOf(first)
	seen := s.add(cmp.Or(path, "."), kind)
	switch kind {
	case "object":
		err = s.addFields(d, path, seen)
	case "array":
		err = s.addElements(d, path)
	}
	return seen, err
}

func (s shape) addFields(d *json.Decoder, path string, holder *sighting) error {
	for d.More() {
		name, err := d.Token()
		if err != nil {
			return err
		}
		field, err := s.addValue(d, path+"."+name.(string))
		if err != nil {
			return err
		}
		field.holder = holder
	}
	_, err := d.Token()
	return err
}

func (s shape) addElements(d *json.Decoder, path string) error {
	for d.More() {
		_, err := s.addValue(d, cmp.Or(path, ".")+"[]")
		if err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}

func kindOf(first json.Token) string {
	switch first.(type) {
	case nil:
		return "null"
	case bool:
		return "boolean"
	case float64:
		return "number"
	case string:
		return "string"
	}
	if first == json.Delim('{') {
		return "object"
	}
	return "array"
}

var (
	metricType   = regexp.MustCompile(`(?m)^# TYPE (topi_\w+) (\w+)$`)
	metricSample = regexp.MustCompile(`(?m)^(topi_\w+)\{(.*)\}`)
	metricLabel  = regexp.MustCompile(`(\w+)="`)
)

// addMetrics adds topi's own series, from Prometheus's text format.
func (s shape) addMetrics(text string) {
	for _, metric := range metricType.FindAllStringSubmatch(text, -1) {
		s.add(metric[1], metric[2])
	}
	for _, sample := range metricSample.FindAllStringSubmatch(text, -1) {
		for _, label := range metricLabel.FindAllStringSubmatch(sample[2], -1) {
			s.add(sample[1]+"{"+label[1]+"}", "label")
		}
	}
}

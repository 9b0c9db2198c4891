package cases

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"strings"
)

// Load reads case files in order. No two cases may have the same name.
func Load(paths ...string) ([]Case, error) {
	var all []Case
	for _, path := range paths {
		text, err := ReadFile(path)
		if err != nil {
			return nil, err
		}
		parsed, err := parse(path, text)
		if err != nil {
			return nil, err
		}
		all = append(all, parsed...)
	}

	taken := map[string]Place{}
	for _, c := range all {
		earlier, isTaken := taken[c.Name]
		if isTaken {
			return nil, fmt.Errorf("%v: there is already a case %s, at %v", c.Place, c.Name, earlier)
		}
		taken[c.Name] = c.Place
	}
	return all, nil
}

// ReadFile returns the text of a file, inflated if its name ends in .gz.
func ReadFile(path string) ([]byte, error) {
	if !strings.HasSuffix(path, ".gz") {
		return os.ReadFile(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	inflated, err := gzip.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text, err := io.ReadAll(inflated)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

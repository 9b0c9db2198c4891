// Package overview audits any number of accounts in little memory. It counts
// the findings and hands them on, and adds up what each key controls on disk.
package overview

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
)

// Audit hands the findings to take, some at a time and in the order of their accounts. The overview holds none.
func Audit(src *source.Source, o audit.Options, take func([]audit.Finding) error) (*audit.Overview, error) {
	o.Apart = func(batch []antelope.Name) analysis.World { return src.Apart(batch).World() }
	all, keys := &audit.Overview{Summary: audit.Summary{}}, newKeySums()
	defer keys.close()
	var err error
	all.Report, err = audit.Stream(src.World(), o, func(b audit.Batch) error {
		for _, f := range b.Findings {
			all.Summary.Add(f)
		}
		if err := keys.add(b.Keys); err != nil {
			return err
		}
		return take(b.Findings)
	})
	if err != nil {
		return nil, err
	}
	if all.TopKeys, err = keys.top(limits.AuditTopKeys); err != nil {
		return nil, err
	}
	return all, nil
}

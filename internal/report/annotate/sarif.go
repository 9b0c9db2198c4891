package annotate

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/version"
)

// The part of SARIF 2.1.0 that is written.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		Invocations []sarifInvocation `json:"invocations"`
		Results     []sarifResult     `json:"results"`
	}
	sarifDriver struct {
		Name    string      `json:"name"`
		Version string      `json:"version"`
		URI     string      `json:"informationUri"`
		Rules   []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID    string    `json:"id"`
		Short sarifText `json:"shortDescription"`
		Full  sarifText `json:"fullDescription"`
		Help  sarifText `json:"help"`
	}
	sarifInvocation struct {
		Successful    bool                `json:"executionSuccessful"`
		Notifications []sarifNotification `json:"toolExecutionNotifications"`
	}
	sarifNotification struct {
		Level   string    `json:"level"`
		Message sarifText `json:"message"`
	}
	sarifResult struct {
		RuleID       string            `json:"ruleId"`
		Level        string            `json:"level"`
		Message      sarifText         `json:"message"`
		Locations    []sarifLocation   `json:"locations"`
		Fingerprints map[string]string `json:"partialFingerprints,omitempty"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				StartLine int `json:"startLine"`
			} `json:"region"`
		} `json:"physicalLocation"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
)

// SARIF writes a log for code scanning. Each command is a tool of its own, so
// that uploading one's log does not close another's alerts.
func SARIF(w io.Writer, d *Document) error {
	run := sarifRun{Results: []sarifResult{}}
	driver := sarifDriver{Name: d.Command, Version: version.String(), URI: "https://github.com/topi-auth/topi", Rules: []sarifRule{}}
	listed := map[string]bool{}
	for a := range d.gravestFirst {
		if !listed[a.Rule] {
			listed[a.Rule] = true
			driver.Rules = append(driver.Rules, d.sarifRule(a.Rule))
		}
		run.Results = append(run.Results, a.sarifResult())
	}
	invocation := sarifInvocation{Successful: !d.Incomplete}
	for _, note := range append([]string{d.Verdict}, d.notes()...) {
		invocation.Notifications = append(invocation.Notifications, sarifNotification{Note.String(), literal(term.Safe(note))})
	}
	run.Tool.Driver, run.Invocations = driver, []sarifInvocation{invocation}
	return term.JSON(w, sarifLog{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []sarifRun{run}})
}

func (d *Document) sarifRule(rule string) sarifRule {
	return sarifRule{
		ID:    rule,
		Short: sarifText{d.ruleTitle(rule)},
		Full:  sarifText{fmt.Sprintf("A finding of the kind %q, from '%s'.", rule, d.Command)},
		Help:  sarifText{fmt.Sprintf("The message says what was found. '%s --help' says what is checked.", d.Command)},
	}
}

// noFile stands for the file of a finding that has none, since code scanning refuses a result without one.
const noFile = "no-file"

func (a Annotation) sarifResult() sarifResult {
	r := sarifResult{RuleID: a.Rule, Level: a.Severity.String(), Message: literal(a.text())}
	uri := url.URL{Path: a.path()}
	switch {
	case a.File == "":
		uri.Path = noFile
		// With no line to tell alerts apart by, GitHub needs this.
		r.Fingerprints = map[string]string{"primaryLocationLineHash": fmt.Sprintf("%.8x", sha256.Sum256([]byte(a.Title+"\n"+a.Message)))}
	case filepath.IsAbs(a.File):
		uri.Scheme, uri.Path = "file", "/"+strings.TrimLeft(uri.Path, "/")
	}
	var at sarifLocation
	at.Physical.Artifact.URI, at.Physical.Region.StartLine = uri.String(), max(a.Line, 1)
	r.Locations = []sarifLocation{at}
	return r
}

// literal keeps text from being read as a placeholder or a link.
func literal(text string) sarifText {
	return sarifText{strings.NewReplacer("{", "{{", "}", "}}", "](", "] (").Replace(text)}
}

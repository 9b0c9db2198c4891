package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

//go:embed templates static
var files embed.FS

// templates are parsed on first use, so that other commands do not pay for it.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"account":   accountWord,
		"level":     levelWord,
		"proposal":  proposalPath,
		"whatIf":    whatIfURL,
		"safe":      term.SafeLines,
		"quote":     words.Quote,
		"count":     words.Count,
		"tone":      func(t report.Tone) string { return toneStates[t] },
		"toneIcon":  func(t report.Tone) string { return toneIcons[t] },
		"next":      func(i int) int { return i + 1 },
		"odd":       func(i int) bool { return i%2 == 1 },
		"backticks": func(text string) []string { return strings.Split(text, "`") },
		"when":      func(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04:05 UTC") },
	}).ParseFS(files, "templates/*.html"))
})

// How the tones of a rehearsal are coloured and marked.
var (
	toneStates = map[report.Tone]string{report.Plain: "", report.Grave: stateGrave, report.Bad: stateNo, report.Unsure: stateUnknown}
	toneIcons  = map[report.Tone]string{report.Plain: "info", report.Grave: stateGrave, report.Bad: stateNo, report.Unsure: stateUnknown}
)

// A page is what every template is given.
type page[T any] struct {
	Name, Title string
	Chain       string // in a word or two
	Origin      string
	Stale       string // how old the node's head is, if too old
	Withheld    bool
	Body        T
}

// render sends nothing unless the whole page could be made.
func render[T any](v *visit, name, title string, body T) error {
	p := page[T]{
		Name: name, Title: title, Origin: v.Origin, Body: body,
		Withheld: v.withheld || v.form.Has(withheldField),
	}
	if v.Source != nil {
		p.Stale = v.Source.Staleness()
		p.Chain = v.Source.Rules().Dialect.String() + " dialect"
		if known, ok := publicchain.ByID(v.Source.ID()); ok {
			p.Chain = known.Name
		}
	}
	var out strings.Builder
	if err := templates().ExecuteTemplate(&out, name+".html", p); err != nil {
		return &problem{http.StatusInternalServerError, "The page could not be made", err}
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(v.status)
	// An action's data may decode to a private key that no form showed.
	_, _ = io.WriteString(v.w, secret.Redact(out.String())) // nobody is left to tell
	return nil
}

var mediaTypes = map[string]string{
	".css": "text/css; charset=utf-8",
	".js":  "text/javascript; charset=utf-8",
	".svg": "image/svg+xml",
}

func serveStatic(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("file")
	data, err := files.ReadFile("static/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	h := w.Header()
	h.Set("Content-Type", mediaTypes[path.Ext(name)]) // not the system's table, which on Windows is often wrong
	h.Set("Cache-Control", "no-cache")
	h.Set("ETag", fmt.Sprintf(`"%.8x"`, sha256.Sum256(data)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(data))
}

// readable undoes the escapes that a query does not need, since people read and send these URLs.
var readable = strings.NewReplacer("%40", "@", "%3A", ":")

func address(path string, query url.Values) string {
	path = (&url.URL{Path: path}).EscapedPath()
	if len(query) == 0 {
		return path
	}
	return path + "?" + readable.Replace(query.Encode())
}

func accountURL(name antelope.Name) string { return "/account/" + name.String() }

func whatIfURL(level antelope.Level) string {
	return address("/what-if", url.Values{"permission": {level.String()}})
}

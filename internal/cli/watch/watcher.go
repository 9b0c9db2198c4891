package watch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/internal/secret"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/watch"
	"github.com/topi-auth/topi/internal/watch/statefile"
	"github.com/topi-auth/topi/internal/watch/webhook"
	"github.com/topi-auth/topi/internal/words"
)

// A watcher looks, stores what it finds, and only then delivers it.
type watcher struct {
	path    string // of the permission file
	node    source.Options
	options watch.Options
	file    *statefile.File
	now     func() time.Time

	out  io.Writer
	json bool
	hook *webhook.Hook // may be nil
	note func(string)
}

// run looks at once and then at every tick, until ctx or the ticks end.
func (w *watcher) run(ctx context.Context, ticks <-chan time.Time) error {
	failing := false
	for {
		_, unposted, err := w.round(ctx)
		switch {
		case err != nil:
			return err
		case ctx.Err() != nil:
			return nil
		case unposted != nil && !failing:
			w.note(unposted.Error() + "; the alerts are kept, and tried again after every look")
		case unposted == nil && failing:
			w.note("the webhook has taken all the alerts that were kept")
		}
		failing = unposted != nil
		select {
		case <-ctx.Done():
			return nil
		case _, more := <-ticks:
			if !more {
				return nil
			}
		}
	}
}

// once also says why its exit code is not 0, where no new alert does.
func (w *watcher) once(ctx context.Context) error {
	o, unposted, err := w.round(ctx)
	switch {
	case err != nil:
		return err
	case ctx.Err() != nil:
		return errors.New("the look was interrupted")
	case unposted != nil:
		return fmt.Errorf("%w; the alerts are kept for the next run", unposted)
	}
	for _, wrong := range o.Wrong {
		if !slices.ContainsFunc(o.Alerts, func(a watch.Alert) bool { return a.Summary == wrong }) {
			w.note("as reported before: " + wrong)
		}
	}
	if len(o.Unread) > 0 && !slices.ContainsFunc(o.Alerts, func(a watch.Alert) bool { return a.Kind == watch.Blind }) {
		w.note("as reported before: The watch cannot see " + words.And(o.Unread) + ".")
	}
	switch {
	case len(o.Wrong) > 0:
		return term.Exit(term.No)
	case len(o.Unread) > 0:
		return term.Exit(term.Bad)
	}
	return nil
}

// round takes one look. The webhook's failure can be waited out, and an error cannot.
func (w *watcher) round(ctx context.Context) (o watch.Outcome, unposted, err error) {
	look := w.look(ctx)
	if ctx.Err() != nil { // what it failed to read says nothing of the node
		return o, nil, nil
	}
	o = w.file.State.Advance(look)
	for i := range o.Alerts {
		o.Alerts[i].Detail = secret.Redact(o.Alerts[i].Detail) // a file's error may quote a key
	}
	w.file.Queue(o.Alerts, w.hook != nil)
	if err := w.file.Save(); err != nil {
		return o, nil, err
	}
	if err := errors.Join(w.file.Drain(&w.file.ToPrint, w.print)); err != nil || w.hook == nil {
		return o, nil, err
	}
	unposted, err = w.file.Drain(&w.file.ToPost, func(a watch.Alert) error { return w.hook.Post(ctx, a) })
	return o, unposted, err
}

func (w *watcher) look(ctx context.Context) *watch.Look {
	at := w.now()
	file, err := w.readFile()
	if err != nil {
		return watch.Failed(at, watch.TheFile, err)
	}
	src, err := source.Open(ctx, w.node)
	if err != nil {
		return watch.Failed(at, watch.TheNode, err)
	}
	return watch.Take(at, src, file, &w.file.State, w.options)
}

// print writes an alert at one stroke.
func (w *watcher) print(a watch.Alert) error {
	var text bytes.Buffer
	if !w.json {
		text.WriteString(asText(a, term.StyleFor(w.out)))
	} else if err := asLine(&text, a); err != nil {
		return err
	}
	_, err := w.out.Write(text.Bytes())
	return err
}

func asLine(line *bytes.Buffer, a watch.Alert) error {
	var indented bytes.Buffer
	if err := term.JSON(&indented, a); err != nil {
		return err
	}
	if err := json.Compact(line, indented.Bytes()); err != nil {
		return err
	}
	return line.WriteByte('\n')
}

func asText(a watch.Alert, style term.Style) string {
	paint := style.Bad
	if a.Kind.Relieves() {
		paint = style.Good
	} else if a.Kind == watch.Blind {
		paint = style.Warn
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s  %s  %s  %s\n", a.Time.Time().UTC().Format(time.RFC3339), paint(string(a.Kind)), style.Bold(term.Safe(a.Summary)), style.Dim("["+a.ID+"]"))
	for line := range strings.Lines(term.SafeLines(a.Detail)) {
		text.WriteString(strings.TrimRight("    "+line, " \n") + "\n")
	}
	return text.String()
}

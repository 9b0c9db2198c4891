package term

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

// A Progress is a bar that shows only on a terminal, and only once a job has
// taken long enough to need one. It is safe for concurrent use.
type Progress struct {
	mu    sync.Mutex
	w     io.Writer // nil if there is no terminal
	label string
	next  time.Time
	drawn bool
}

// NewProgress returns a bar that draws on w, usually standard error.
func NewProgress(w io.Writer, label string) *Progress {
	if !IsTerminal(w) {
		return &Progress{}
	}
	return &Progress{w: w, label: label, next: time.Now().Add(200 * time.Millisecond)}
}

// Set shows that done of total units are finished. A total of 0 means unknown.
func (p *Progress) Set(done, total int64) {
	if p.w == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	if now.Before(p.next) {
		return
	}
	p.next, p.drawn = now.Add(100*time.Millisecond), true
	fmt.Fprintf(p.w, "\r\x1b[K%s %s", p.label, bar(done, total))
}

func bar(done, total int64) string {
	const width = 30
	if total <= 0 {
		return fmt.Sprint(done)
	}
	share := float64(min(max(done, 0), total)) / float64(total)
	full := int(share * width)
	return fmt.Sprintf("%s%s %3d%%", strings.Repeat("█", full), strings.Repeat("░", width-full), int(share*100))
}

// Done erases the bar.
func (p *Progress) Done() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.drawn {
		fmt.Fprint(p.w, "\r\x1b[K")
		p.drawn = false
	}
}

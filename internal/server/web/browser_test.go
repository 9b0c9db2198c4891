//go:build integration

package web_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"

	"github.com/topi-auth/topi/internal/testkit"
)

var screenshots = flag.String("screenshots", "", "save pictures of every page in this `folder`")

// A browser is a tab of Chromium. Any error in its console fails the test, and
// so does a violation of the content security policy, which is reported there.
type browser struct {
	t   *testing.T
	ctx context.Context

	mu       sync.Mutex
	expected string // a part of the console errors that the test has asked for
}

func newBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatalf("these tests need Chromium: %v", err)
	}
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(path), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun, chromedp.StartTimeout(2 * time.Minute)}
	for _, name := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync", "disable-dev-shm-usage"} {
		options = append(options, chromedp.Flag(name, true))
	}
	options = append(options, chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	ctx, release := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := &browser{t: t, ctx: ctx}
	var watcher sync.WaitGroup
	t.Cleanup(func() { closeTab(); release(); cancel(); watcher.Wait() })
	console := chromedp.Console(ctx)
	watcher.Go(func() {
		for m, err := range console {
			if err != nil {
				return
			}
			b.mu.Lock()
			if (m.Type == "error" || m.Type == "warning" || m.IsException()) && (b.expected == "" || !strings.Contains(m.Text, b.expected)) {
				t.Errorf("console: %s (%s)", m, m.URL)
			}
			b.mu.Unlock()
		}
	})
	return b
}

func (b *browser) expectError(part string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.expected = part
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *browser) open(address string) { b.t.Helper(); b.do(chromedp.Navigate(address)) }

func (b *browser) eval(expression string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return text
}

// until waits, across navigations too, for an expression to hold.
func (b *browser) until(expression string) {
	b.t.Helper()
	for deadline := time.Now().Add(45 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if held, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+expression+")")); held {
			return
		}
	}
	b.t.Fatalf("never held: %s\n%s\n%s", expression, b.eval("location.href"), b.eval("document.body.innerText"))
}

// shows waits until the page is up to date and the text can be seen.
func (b *browser) shows(text string) {
	b.t.Helper()
	b.until(`document.readyState === "complete" && document.body.dataset.answer !== "coming" && document.body.innerText.includes(` + strconv.Quote(text) + `)`)
}

func (b *browser) click(selector string) { b.t.Helper(); b.do(chromedp.Click(chromedp.CSS(selector))) }

func (b *browser) keys(selector, keys string) {
	b.t.Helper()
	b.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys))
}

// paste replaces a field's text in one edit.
func (b *browser) paste(selector, text string) {
	b.t.Helper()
	b.eval(fmt.Sprintf(`(e => { e.focus(); e.value = %q; e.dispatchEvent(new InputEvent("input", {bubbles: true, inputType: "insertFromPaste"})) })(document.querySelector(%q))`, text, selector))
}

func (b *browser) look(width, height int64, scheme string) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(width, height))
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"}}
	testkit.Must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}))
}

func (b *browser) desktop() { b.look(1200, 760, "light") }

// scan reads the QR code from a picture of the screen, as a camera would, with a reader that shares nothing with our writer.
func (b *browser) scan() string {
	b.t.Helper()
	b.eval(`document.querySelector(".code").scrollIntoView({block: "center"})`)
	screen := testkit.Must(png.Decode(bytes.NewReader(testkit.Must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot())))))
	hints := map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_TRY_HARDER: true}
	read, err := qrcode.NewQRCodeReader().Decode(testkit.Must(gozxing.NewBinaryBitmapFromImage(screen)), hints)
	if err != nil {
		b.t.Fatalf("no code can be read on the screen: %v", err)
	}
	return read.GetText()
}

// faults lists what would keep someone from using the page as it is now drawn.
const faults = `(() => {
	const found = [];
	if (document.documentElement.scrollWidth > innerWidth) found.push("it scrolls sideways");
	for (const e of document.querySelectorAll("input, select, textarea"))
		if (!e.labels.length && !e.ariaLabel) found.push("no label: " + e.outerHTML);
	for (const e of document.querySelectorAll("a, button, [role=img]:not(.topi-graph)"))
		if (!e.textContent.trim() && !e.ariaLabel) found.push("no name: " + e.outerHTML);
	for (const r of performance.getEntriesByType("resource"))
		if (!r.name.startsWith(location.origin)) found.push("loads " + r.name);
	if (document.querySelectorAll("h1").length !== 1) found.push("not one h1");

	const rgb = (text) => text.match(/[\d.]+/g).map(Number);
	const light = (c) => c.slice(0, 3).map((v) => v / 255).map((v) => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4)
		.reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0.05);
	const ground = (e) => { const c = rgb(getComputedStyle(e).backgroundColor); return c[3] === 0 ? ground(e.parentElement) : c };
	for (const e of document.querySelectorAll("body *:not(svg *)")) {
		if (!e.checkVisibility() || ![...e.childNodes].some((n) => n.nodeType === 3 && n.data.trim())) continue;
		const [a, b] = [light(rgb(getComputedStyle(e).color)), light(ground(e))];
		if (Math.max(a / b, b / a) < 4.5) found.push("low contrast: " + e.outerHTML.slice(0, 80));
	}
	return found.join("\n");
})()`

// inspect looks at the present page on a desktop and a phone, light and dark.
func (b *browser) inspect(name string) {
	b.t.Helper()
	defer b.desktop()
	for _, v := range []struct {
		width  int64
		scheme string
	}{{1200, "light"}, {1200, "dark"}, {360, "light"}, {360, "dark"}} {
		b.look(v.width, 760, v.scheme)
		if found := b.eval(faults); found != "" {
			b.t.Errorf("%s, %d wide, %s:\n%s", name, v.width, v.scheme, found)
		}
		if *screenshots != "" {
			path := filepath.Join(*screenshots, fmt.Sprintf("%s-%d-%s.png", name, v.width, v.scheme))
			if err := os.WriteFile(path, testkit.Must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100))), 0o666); err != nil {
				b.t.Fatal(err)
			}
		}
	}
}

package diagram

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

const bank = `
	bank@active = 3: A*2 bob@active carol@active 1h
	bank@pay = bank@active app@eosio.code ghost@active bob@gone
	bank@pay -> token::transfer; bank@pay -> shop; bank@eosio.any -> game::ping
	bob@active = B; bob@hot = C
	carol@active = 2: C bank@pay`

func chainOf(text string) *source.Source {
	return source.Of(context.Background(), authz.Rules{}, slices.Collect(maps.Values(sketch.Accounts(text)))...)
}

func build(t *testing.T, src *source.Source, o Options, names ...string) *Diagram {
	t.Helper()
	var list []antelope.Name
	for _, name := range names {
		list = append(list, antelope.MustName(name))
	}
	d, err := Build(src, list, o)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func coloured(t *testing.T) *Diagram {
	src := chainOf(bank)
	r, err := explain.Check(src.World(), explain.Question{Level: antelope.MustLevel("bank@active"), Keys: sketch.Keys("A B")})
	if err != nil {
		t.Fatal(err)
	}
	return build(t, src, Options{Depth: limits.AuthorityDepth, Check: r, ForPeople: true})
}

// cards lists a diagram as "account(remark): permission[remark] …".
func cards(d *Diagram) string {
	var b strings.Builder
	for _, a := range d.Accounts {
		fmt.Fprintf(&b, "%s(%s):", a.Name, a.remark())
		for _, p := range a.Permissions {
			fmt.Fprintf(&b, " %s%s%s[%s]", strings.Repeat(">", p.depth), p.Mark.sign(), p.Name, p.remark(a))
		}
		b.WriteString("\n")
	}
	return b.String()
}

func TestWhatIsDrawn(t *testing.T) {
	want := `bank(): owner[needs 1] >✓ active[3 of 3] >>pay[needs 1]
bob(2 other permissions): ✓ active[1 of 1] gone[does not exist]
carol(1 other permission): active[needs 2]
ghost(does not exist): active[]
`
	d := coloured(t)
	if got := cards(d); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	var marks []Mark
	for _, f := range d.Accounts[0].Permissions[1].Factors {
		marks = append(marks, f.Mark)
	}
	if !slices.Equal(marks, []Mark{Counted, Counted, "", NotCounted}) {
		t.Errorf("A, bob, carol and the wait are marked %q", marks)
	}
	if links := fmt.Sprint(d.Accounts[0].Permissions[2].Links, d.Accounts[0].AnyLinks); links != "[token::transfer shop::*] [game::ping]" {
		t.Errorf("links = %s", links)
	}
	if n := len(d.delegations()); n != 6 {
		t.Errorf("%d arrows, want one for each of the 6 levels that are not code", n)
	}
	if d := build(t, chainOf(bank), Options{}, "bank"); len(d.Accounts) != 1 {
		t.Errorf("depth 0 gives\n%s", cards(d))
	}
}

func TestCyclesAreMarked(t *testing.T) {
	for world, want := range map[string]string{
		bank:                        "[bank@active>carol@active bank@pay>bank@active carol@active>bank@pay]",
		"bank@active = bank@active": "[bank@active>bank@active]",
		"bank@active = a@active b@active; a@active = c@active; b@active = c@active; c":                   "[]",
		"bank@active = a@active; a@active = b@active c@active; b@active = a@active; c@active = b@active": "[a@active>b@active a@active>c@active b@active>a@active c@active>b@active]",
	} {
		d := build(t, chainOf(world), Options{Depth: limits.AuthorityDepth}, "bank")
		var marked []string
		for _, e := range d.delegations() {
			if e.factor.Cycle {
				a := d.Accounts[e.from.account]
				marked = append(marked, fmt.Sprintf("%s@%s>%s", a.Name, a.Permissions[e.from.permission].Name, e.factor.Level))
			}
		}
		if got := fmt.Sprint(marked); got != want {
			t.Errorf("%s: marked %s, want %s", world, got, want)
		}
		for _, format := range []Format{SVG, DOT, Mermaid} {
			if text, _ := d.Draw(format, nil); strings.Count(string(text), cycleTag) != len(marked) {
				t.Errorf("%s does not tag %d rows:\n%s", format, len(marked), text)
			}
		}
	}
}

func TestALargeQuorumIsFolded(t *testing.T) {
	src := chainOf("bank@owner = a@active; bank@active = 2: b@active c@active d@active; a; b; c; d")
	want := "bank(): owner[needs 1] >active[needs 2; members not drawn]\na(1 other permission): active[needs 1]\n"
	if got := cards(build(t, src, Options{Depth: 1, MostMembers: 2}, "bank")); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if d := build(t, src, Options{Depth: 1, MostMembers: 3}, "bank"); len(d.Accounts) != 5 {
		t.Errorf("at the limit:\n%s", cards(d))
	}
}

func TestTextStaysInsideThePicture(t *testing.T) {
	s, _ := coloured(t).compose()
	var boxes [][4]float64
	for _, sh := range s.Shapes {
		if sh.Text == "" {
			continue
		}
		box := [4]float64{sh.At.X, sh.At.Y - sh.Size*0.8, sh.At.X + textWidth(sh.Text, sh.Size), sh.At.Y}
		if box[0] < 0 || box[1] < 0 || box[2] > s.Width || box[3] > s.Height {
			t.Errorf("%q at %v is outside %v x %v", sh.Text, box, s.Width, s.Height)
		}
		for _, other := range boxes {
			if box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3] {
				t.Errorf("%q at %v overlaps other text", sh.Text, box)
			}
		}
		boxes = append(boxes, box)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const label = `"]<script>&\`
	d := coloured(t)
	d.Accounts[0].Permissions[0].Factors[0].Label = label

	svg, _ := d.Draw(SVG, nil)
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if e, ok := token.(xml.StartElement); ok && !slices.Contains([]string{"svg", "title", "path", "text"}, e.Name.Local) {
			t.Errorf("the SVG has an element %s", e.Name.Local)
		} else if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	if !slices.Contains(texts, label) || !slices.Contains(texts, antelope.EOSIO.FormatKey(sketch.Key("A"))) {
		t.Errorf("the SVG's texts lack the label or the whole key: %q", texts)
	}
	for _, format := range []Format{DOT, Mermaid} {
		if text, _ := d.Draw(format, nil); bytes.Contains(text, []byte("<script>")) || bytes.Contains(text, []byte(`"]<`)) {
			t.Errorf("the label is markup in %s:\n%s", format, text)
		}
	}
}

func TestTextFormatsShowMarksWithoutColour(t *testing.T) {
	for format, wants := range map[Format][]string{
		DOT:     {`label="✓ Authorized: bank@active"`, "✗ +1 wait 1h", `"bank@active":f1 -> "bob@active":head [`, `"bank@active":head -> "bank@pay":head`},
		Mermaid: {"flowchart LR", "✓ <b>active</b> 3 of 3", "✗ +1 wait 1h", `a0p1 ==>|"✓ 1"| a1p0`, "a0p1 --- a0p2"},
	} {
		text, _ := coloured(t).Draw(format, nil)
		for _, want := range wants {
			if !strings.Contains(string(text), want) {
				t.Errorf("no %s in:\n%s", want, text)
			}
		}
	}
}

func TestPNGNeedsARasterizer(t *testing.T) {
	if _, err := coloured(t).Draw(PNG, nil); err == nil || !strings.Contains(err.Error(), "ask for svg") {
		t.Errorf("got %v", err)
	}
}

func TestLinksNoImageCode(t *testing.T) {
	deps, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	for dep := range strings.FieldsSeq(string(deps)) {
		if dep == "image" || strings.HasPrefix(dep, "golang.org/x/image/") {
			t.Errorf("the package imports %s, which belongs in raster", dep)
		}
	}
}

// web is accounts that each delegate to the next few, at some distance.
func web(accounts, each, stride int) *Diagram {
	member := func(i int) antelope.Name { return antelope.MustName("m") + antelope.Name(i%accounts+1)<<24 }
	var list []*authz.Account
	var names []antelope.Name
	for i := range accounts {
		authority := antelope.Authority{Threshold: 1}
		for j := range each {
			authority.Accounts = append(authority.Accounts, antelope.LevelWeight{Level: antelope.Level{Actor: member(i + 1 + j*stride), Permission: antelope.Active}, Weight: 1})
		}
		list, names = append(list, authz.NewAccount(member(i), antelope.Authority{Threshold: 1}, authority)), append(names, member(i))
	}
	d, _ := Build(source.Of(context.Background(), authz.Rules{}, list...), names, Options{})
	return d
}

func TestLimitOnArrows(t *testing.T) {
	d := web(200, 15, 13)
	if _, err := d.Draw(SVG, nil); !errors.Is(err, ErrTooLarge) {
		t.Errorf("SVG: %v", err)
	}
	if _, err := d.Draw(DOT, nil); err != nil {
		t.Errorf("DOT: %v", err)
	}
}

// BenchmarkDraw draws about the most that one request may ask for.
func BenchmarkDraw(b *testing.B) {
	d := web(200, 7, 1)
	for b.Loop() {
		if _, err := d.Draw(SVG, nil); err != nil {
			b.Fatal(err)
		}
	}
}

func TestLimitOnAccounts(t *testing.T) {
	for members, fits := range map[int]bool{limits.GraphAccounts - 1: true, limits.GraphAccounts: false} {
		line := "hub@active ="
		for i := range members {
			line += fmt.Sprintf(" %s@active", antelope.MustName("m")+antelope.Name(i+1)<<24)
		}
		_, err := Build(chainOf(line), []antelope.Name{antelope.MustName("hub")}, Options{Depth: 1})
		if (err == nil) != fits || !fits && !errors.Is(err, ErrTooLarge) {
			t.Errorf("%d members: %v", members, err)
		}
	}
}

package main

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

// A shape is a way in which many permissions hang together.
type shape struct {
	name string
	draw func(d *drawing, size int)
}

var shapes = []shape{
	{"chain-one-owner", func(d *drawing, size int) { d.chain(size, func(int) string { return "cold" }) }},
	{"chain-own-owners", func(d *drawing, size int) { d.chain(size, func(i int) string { return label("cold", i) }) }},
	{"deep-tree", (*drawing).tree},
	{"named-by-many", (*drawing).namedByMany},
	{"naming-many", (*drawing).namingMany},
}

// hot holds the permission on which the most depends, and which plans and edits replace.
const hot = "hot"

// A drawing is a permission file in the making. Each holder in it is one key or,
// in a guarded one, two of three keys.
type drawing struct {
	guarded bool

	holders  []string
	listed   map[string]bool
	accounts strings.Builder
	count    int // of accounts

	edited antelope.Level // the one that hot holds
	ends   []farEnd
}

// A farEnd is a permission that rests on much, and permissions whose approval satisfies it.
type farEnd struct {
	level    antelope.Level
	approved string
}

// label makes a valid name of a word and a number.
func label(word string, i int) string {
	const letters, places = 26, 4
	name := []byte(word)
	for range places {
		name = append(name, byte('a'+i%letters))
		i /= letters
	}
	return string(name)
}

func member(i int) string { return label("m", i) }

func level(actor, permission string) antelope.Level {
	return antelope.Level{Actor: antelope.MustName(actor), Permission: antelope.MustName(permission)}
}

// held returns the fields of a permission that a holder can sign for.
func (d *drawing) held(holder string) string {
	if !d.listed[holder] {
		d.listed[holder] = true
		d.holders = append(d.holders, holder)
	}
	if d.guarded {
		return fmt.Sprintf("threshold: 2, signers: [%[1]s-1, %[1]s-2, %[1]s-3]", holder)
	}
	return fmt.Sprintf("signers: [%s-1]", holder)
}

func delegated(to string) string { return fmt.Sprintf("signers: [%s@active]", to) }

func (d *drawing) account(name, owner, active string) {
	d.count++
	fmt.Fprintf(&d.accounts, "  %s:\n    owner: {%s}\n    active: {%s}\n", name, d.held(owner), active)
}

// chain has each account's active name that of the one before.
func (d *drawing) chain(size int, owner func(int) string) {
	d.account(member(0), "cold", d.held(hot))
	for i := 1; i < size; i++ {
		d.account(member(i), owner(i), delegated(member(i-1)))
	}
	d.edited = level(member(0), "active")
	d.ends = []farEnd{{level(member(size-1), "active"), member(size-2) + "@active"}}
}

// tree has one account, whose permissions each lie below the one before.
func (d *drawing) tree(size int) {
	d.account("tree", "cold", d.held(hot))
	parent := "active"
	for i := range size {
		name := label("p", i)
		fmt.Fprintf(&d.accounts, "    %s: {parent: %s, %s}\n", name, parent, d.held(name))
		parent = name
	}
	d.edited = level("tree", "active")
	d.ends = []farEnd{{level("tree", parent), "tree@" + parent}}
}

// namedByMany has every account's active name that of one hub.
func (d *drawing) namedByMany(size int) {
	d.account("hub", "cold", d.held(hot))
	for i := range size {
		d.account(member(i), label("cold", i), delegated("hub"))
		d.ends = append(d.ends, farEnd{level(member(i), "active"), "hub@active"})
	}
	d.edited = level("hub", "active")
}

// namingMany has one hub whose active needs any two of all the other accounts.
func (d *drawing) namingMany(size int) {
	members := []string{member(0) + "@active"}
	d.account(member(0), "cold", d.held(hot))
	for i := 1; i < size; i++ {
		d.account(member(i), label("cold", i), d.held(label("warm", i)))
		members = append(members, member(i)+"@active")
	}
	d.account("hub", "hubcold", "threshold: 2, signers: ["+strings.Join(members, ", ")+"]")
	d.edited = level(member(0), "active")
	d.ends = []farEnd{{level("hub", "active"), members[0] + ", " + members[size-1]}}
}

func (s shape) drawn(size int, guarded bool) *drawing {
	d := &drawing{guarded: guarded, listed: map[string]bool{}}
	s.draw(d, size)
	return d
}

// spareKey is one that no drawing has.
func spareKey(n int) antelope.PublicKey { return snapshots.MemberKey(n, 0) }

// file writes the drawing as a permission file, in which hot's first key is the given one.
func (d *drawing) file(hotKey antelope.PublicKey) string {
	keysEach := 1
	if d.guarded {
		keysEach = 3
	}
	var text strings.Builder
	text.WriteString("version: 1\nparameters: {max_authority_depth: 10, no_delays: false}\nkeys:\n")
	for i, holder := range d.holders {
		for k := 1; k <= keysEach; k++ {
			key := snapshots.MemberKey(i, antelope.Name(k))
			if holder == hot && k == 1 {
				key = hotKey
			}
			fmt.Fprintf(&text, "  %s-%d: %s\n", holder, k, key)
		}
	}
	return text.String() + "accounts:\n" + d.accounts.String()
}

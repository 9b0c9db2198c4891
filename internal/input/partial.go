package input

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/topi-auth/topi/internal/limits"
)

// This file recognises what programs print for people, and which lacks some of
// the data. To read the rest could give a wrong answer.

// elision matches what a console prints in the place of a value.
var elision = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(` + strings.Join([]string{
		`\[(?:Object|Array|object Object|Getter|Setter|Getter/Setter|Circular(?: \*\d+)?)\]`,
		`\[(?:Object|Function)(?::| \()[^\]\n]*\]`,
		`(?:\.\.\.|…) ?\d+ more \w+`,
		`Array\(\d+\)`,
		`<\d+ empty \w+>`,
	}, "|") + `)|^(undefined|\.\.\.|…)\s*[,\]}]`)
})

// instance matches how a console starts an object of some class, or an array after its length.
var instance = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:_?[A-Z]\w*(?:\(\d+\))?|\(\d+\))[ \x{a0}][{\[]`)
})

const printAsJSON = "print it as JSON, in JavaScript with console.log(JSON.stringify(value))"

// leftOut returns an error if text starts with something that a console prints in the place of data.
func leftOut(text []byte) error {
	const longest = 100
	text = text[:min(len(text), longest)]
	if found := elision().FindSubmatch(text); found != nil {
		return fmt.Errorf("%s%s stands where a console has left data out; %s, or put the word in quotes if it is meant as text", found[1], found[2], printAsJSON)
	}
	if instance().Match(text) {
		return errors.New("this is how a console shows an object, which is not all of its data; " + printAsJSON)
	}
	return nil
}

// cleosOwner matches the first permission as "cleos get account" lists it: its name, threshold and first weight.
var cleosOwner = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)^[\s\x{a0}>]*owner[ \t\x{a0}]+\d+:(?:[ \t\x{a0}]+\d+[ \t\x{a0}]+\S|[ \t\x{a0}]*$)`)
})

// topiOwner is the same for "topi get account".
var topiOwner = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`─[ \x{a0}]owner[ \x{a0}]+threshold[ \x{a0}]\d`) })

// Drawing returns an error if a text from [Text] is an account as "get account" shows it to people.
func Drawing(text []byte) error {
	text = text[:min(len(text), limits.RecognisedBytes)]
	switch {
	case cleosOwner().Match(text):
		return errors.New("this is the text of 'cleos get account', which leaves out every wait and the account's name, " +
			"so an answer from it could be wrong; save what 'cleos get account NAME -j' prints instead")
	case topiOwner().Match(text):
		return errors.New("this is the drawing of 'topi get account', which is meant for people; save what 'topi get account NAME -j' prints instead")
	}
	return nil
}

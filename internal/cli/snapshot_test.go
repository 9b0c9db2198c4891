package cli_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
)

// snapshotCmd takes FILE VERSION SKETCH and then any of gzip, cut, foreign and modified.
func snapshotCmd(ts *testscript.TestScript, _ bool, args []string) {
	version, err := strconv.ParseUint(args[1], 10, 32)
	ts.Check(err)
	accounts, sketched := snapshots.System(antelope.EOSIO), sketch.Accounts(args[2])
	for _, name := range slices.Sorted(maps.Keys(sketched)) {
		accounts = append(accounts, snapshots.Account{Account: sketched[name]})
	}
	state := snapshots.New(uint32(version))
	state.Accounts = slices.Values(accounts)
	sections, options := state.Sections(), args[3:]
	if slices.Contains(options, "modified") {
		at := slices.IndexFunc(sections, func(s snapshots.Section) bool { return strings.HasSuffix(s.Name, "::global_property_object") })
		sections[at].Rows = slices.Values([][]byte{append(slices.Collect(sections[at].Rows)[0], 0)})
	}
	data := snapshots.Bytes(sections)
	if slices.Contains(options, "cut") {
		data = data[:len(data)/2]
	}
	if slices.Contains(options, "foreign") {
		data = data[4:]
	}
	if slices.Contains(options, "gzip") {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err := w.Write(data)
		ts.Check(errors.Join(err, w.Close()))
		data = packed.Bytes()
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o600))
	ts.Setenv("SNAPSHOT_CHAIN", state.Genesis.ChainID().String())
}

package esr

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
)

// The names that stand for the signer.
const (
	signerAccount    antelope.Name = 1
	signerPermission antelope.Name = 2
)

// ErrNoSigner means that a request leaves the signer to the wallet, and none was named.
var ErrNoSigner = errors.New("the request is for whichever account the wallet holds, and none was named")

// A Wallet is what a request is resolved with.
type Wallet struct {
	Signer antelope.Level // may be zero
	// Header gives the expiration and the reference block, if the request leaves them open.
	Header antelope.Transaction
	// Names returns the offset of each name in an action's data.
	Names func(antelope.Action) ([]int, error)
}

// FixesHeader reports whether the request gives the expiration and the reference block.
func (r *Request) FixesHeader() bool {
	t := r.Transaction
	return t.Expiration != 0 || t.RefBlockNum != 0 || t.RefBlockPrefix != 0
}

// Resolve returns the transaction that the wallet would sign. As in wallets,
// context-free actions stay as they are. After an error, some names may still stand for the signer.
func (r *Request) Resolve(w Wallet) (antelope.Transaction, error) {
	if r.Login != nil {
		return r.resolveLogin(w)
	}
	t := r.Transaction
	if !r.FixesHeader() {
		t.Expiration, t.RefBlockNum, t.RefBlockPrefix = w.Header.Expiration, w.Header.RefBlockNum, w.Header.RefBlockPrefix
	}
	t.Actions = slices.Clone(t.Actions)
	for i := range t.Actions {
		if err := w.fillIn(&t.Actions[i]); err != nil {
			return t, err
		}
	}
	return t, nil
}

// resolveLogin gives an action on the empty account, which no chain can run.
func (r *Request) resolveLogin(w Wallet) (t antelope.Transaction, err error) {
	level := antelope.Level{Actor: signerAccount, Permission: signerPermission}
	if r.Login.Level != nil {
		level = *r.Login.Level
	}
	if level, err = w.level(level); err != nil {
		return t, err
	}
	data := Login{r.Login.Scope, &level}.append(nil, r.Version)
	t.Actions = []antelope.Action{{Name: antelope.MustName("identity"), Authorization: []antelope.Level{level}, Data: data}}
	if r.Version > 2 {
		t.Expiration = w.Header.Expiration
	}
	return t, nil
}

func (w Wallet) fillIn(a *antelope.Action) (err error) {
	a.Authorization = slices.Clone(a.Authorization)
	for i, level := range a.Authorization {
		if a.Authorization[i], err = w.level(level); err != nil {
			return err
		}
	}
	if !bytes.Contains(a.Data, signerAccount.Append(nil)) && !bytes.Contains(a.Data, signerPermission.Append(nil)) {
		return nil // so no ABI is needed
	}
	offsets, err := w.Names(*a)
	if err != nil {
		return fmt.Errorf("the data of %s may name the signer, and cannot be read: %w", a, err)
	}
	a.Data = slices.Clone(a.Data)
	for _, at := range offsets {
		name, err := w.name(antelope.NewDecoder(a.Data[at:]).Name())
		if err != nil {
			return err
		}
		copy(a.Data[at:], name.Append(nil))
	}
	return nil
}

func (w Wallet) level(l antelope.Level) (_ antelope.Level, err error) {
	if l.Permission == signerAccount { // as older requests write it
		l.Permission = signerPermission
	}
	if l.Actor == signerAccount {
		if l.Actor, err = w.name(l.Actor); err != nil {
			return l, err
		}
	}
	l.Permission, err = w.name(l.Permission)
	return l, err
}

func (w Wallet) name(n antelope.Name) (antelope.Name, error) {
	switch {
	case n != signerAccount && n != signerPermission:
		return n, nil
	case w.Signer.Actor == 0:
		return n, ErrNoSigner
	case n == signerAccount:
		return w.Signer.Actor, nil
	}
	return w.Signer.Permission, nil
}

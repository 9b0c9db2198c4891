package antelope

// NewAccount creates an account with its two permissions.
type NewAccount struct {
	Creator Name      `json:"creator"`
	Name    Name      `json:"name"`
	Owner   Authority `json:"owner"`
	Active  Authority `json:"active"`
}

// ActionName implements [Native].
func (*NewAccount) ActionName() Name { return newAccountName }

// Append implements [Native].
func (v *NewAccount) Append(b []byte) []byte { return v.appendWith(b, Authority.Append) }

func (v *NewAccount) appendWith(b []byte, authority func(Authority, []byte) []byte) []byte {
	return authority(v.Active, authority(v.Owner, v.Name.Append(v.Creator.Append(b))))
}

func (v *NewAccount) decode(d *Decoder) {
	*v = NewAccount{d.Name(), d.Name(), d.Authority(), d.Authority()}
}

// UpdateAuth creates a permission or replaces its authority.
type UpdateAuth struct {
	Account    Name      `json:"account"`
	Permission Name      `json:"permission"`
	Parent     Name      `json:"parent"`
	Authority  Authority `json:"auth"`
}

// ActionName implements [Native].
func (*UpdateAuth) ActionName() Name { return updateAuthName }

// Append implements [Native].
func (v *UpdateAuth) Append(b []byte) []byte { return v.appendWith(b, Authority.Append) }

func (v *UpdateAuth) appendWith(b []byte, authority func(Authority, []byte) []byte) []byte {
	return authority(v.Authority, v.Parent.Append(v.Permission.Append(v.Account.Append(b))))
}

func (v *UpdateAuth) decode(d *Decoder) { *v = UpdateAuth{d.Name(), d.Name(), d.Name(), d.Authority()} }

// DeleteAuth removes a permission.
type DeleteAuth struct {
	Account    Name `json:"account"`
	Permission Name `json:"permission"`
}

// ActionName implements [Native].
func (*DeleteAuth) ActionName() Name { return deleteAuthName }

// Append implements [Native].
func (v *DeleteAuth) Append(b []byte) []byte { return v.Permission.Append(v.Account.Append(b)) }

func (v *DeleteAuth) decode(d *Decoder) { *v = DeleteAuth{d.Name(), d.Name()} }

// LinkAuth sets an account's minimum permission for a contract's action, or for
// the whole contract if Action is empty.
type LinkAuth struct {
	Account    Name `json:"account"`
	Contract   Name `json:"code"`
	Action     Name `json:"type"`
	Permission Name `json:"requirement"`
}

// ActionName implements [Native].
func (*LinkAuth) ActionName() Name { return linkAuthName }

// Append implements [Native].
func (v *LinkAuth) Append(b []byte) []byte {
	return v.Permission.Append(v.Action.Append(v.Contract.Append(v.Account.Append(b))))
}

func (v *LinkAuth) decode(d *Decoder) { *v = LinkAuth{d.Name(), d.Name(), d.Name(), d.Name()} }

// UnlinkAuth removes a link.
type UnlinkAuth struct {
	Account  Name `json:"account"`
	Contract Name `json:"code"`
	Action   Name `json:"type"`
}

// ActionName implements [Native].
func (*UnlinkAuth) ActionName() Name { return unlinkAuthName }

// Append implements [Native].
func (v *UnlinkAuth) Append(b []byte) []byte {
	return v.Action.Append(v.Contract.Append(v.Account.Append(b)))
}

func (v *UnlinkAuth) decode(d *Decoder) { *v = UnlinkAuth{d.Name(), d.Name(), d.Name()} }

// CancelDelay drops a waiting transaction that declared Level.
type CancelDelay struct {
	Level Level       `json:"canceling_auth"`
	ID    Checksum256 `json:"trx_id"`
}

// ActionName implements [Native].
func (*CancelDelay) ActionName() Name { return cancelDelayName }

// Append implements [Native].
func (v *CancelDelay) Append(b []byte) []byte { return append(v.Level.Append(b), v.ID[:]...) }

func (v *CancelDelay) decode(d *Decoder) { *v = CancelDelay{d.Level(), d.Checksum256()} }

// SetCode replaces an account's contract. Empty code removes it.
type SetCode struct {
	Account   Name  `json:"account"`
	VMType    uint8 `json:"vmtype"`
	VMVersion uint8 `json:"vmversion"`
	Code      Bytes `json:"code"`
}

// ActionName implements [Native].
func (*SetCode) ActionName() Name { return setCodeName }

// Append implements [Native].
func (v *SetCode) Append(b []byte) []byte {
	return v.Code.Append(append(v.Account.Append(b), v.VMType, v.VMVersion))
}

func (v *SetCode) decode(d *Decoder) { *v = SetCode{d.Name(), d.Uint8(), d.Uint8(), d.Bytes()} }

// SetABI replaces an account's ABI, given in binary form.
type SetABI struct {
	Account Name  `json:"account"`
	ABI     Bytes `json:"abi"`
}

// ActionName implements [Native].
func (*SetABI) ActionName() Name { return setABIName }

// Append implements [Native].
func (v *SetABI) Append(b []byte) []byte { return v.ABI.Append(v.Account.Append(b)) }

func (v *SetABI) decode(d *Decoder) { *v = SetABI{d.Name(), d.Bytes()} }

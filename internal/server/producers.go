package server

// A topi chain has one producer in name: the system account, with the genesis
// key. These replies are those of a nodeos chain that has elected no others.

func (c *call) signingAuthority(literal string) {
	chain := c.server.chain
	c.raw(literal)
	c.text(`[0,{"threshold":1,"keys":[{"key":`, chain.Dialect.FormatKey(chain.GenesisKey))
	c.raw(`,"weight":1}]}]`)
}

func (c *call) schedule(literal string) {
	c.raw(literal)
	c.name(`{"version":0,"producers":[{"producer_name":`, c.server.chain.Dialect.System())
	c.signingAuthority(`,"authority":`)
	c.raw("}]}")
}

func getProducerSchedule(c *call) error {
	c.schedule(`{"active":`)
	c.raw(`,"pending":null,"proposed":null}`)
	return nil
}

func getProducers(c *call) error {
	chain := c.server.chain
	c.name(`{"rows":[{"owner":`, chain.Dialect.System())
	c.signingAuthority(`,"producer_authority":`)
	c.text(`,"url":"","total_votes":"0.00000000000000000","producer_key":`, chain.Dialect.FormatKey(chain.GenesisKey))
	c.raw(`}],"total_producer_vote_weight":"0.00000000000000000","more":""}`)
	return nil
}

import assert from 'node:assert/strict'
import {test} from 'node:test'

import {Api, JsonRpc, RpcError} from 'eosjs'
import {JsSignatureProvider} from 'eosjs/dist/eosjs-jssig.js'

import {action, devKey, keyAuthority, mint, newAccount, start} from './node.js'

const rpc = new JsonRpc(await start(), {fetch})
const signatureProvider = new JsSignatureProvider([devKey])
const api = new Api({rpc, signatureProvider})
const authority = keyAuthority(signatureProvider.availableKeys[0])

const ways = {
    alice: {blocksBehind: 3},
    bob: {useLastIrreversible: true},
    carol: {blocksBehind: 0, compression: true},
    dave: {blocksBehind: 300},
}
for (const [name, way] of Object.entries(ways)) {
    test(`creates an account with ${JSON.stringify(way)}`, async () => {
        const result = await api.transact({actions: [newAccount('eosio', name, authority)]}, {...way, expireSeconds: 300})
        assert.equal(result.processed.receipt.status, 'executed')
        const {permissions} = await rpc.get_account(name)
        assert.equal(permissions[0].required_auth.keys[0].key, 'EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV')
    })
}

const send = (...actions) => api.transact({actions}, {blocksBehind: 3, expireSeconds: 30})
const transfer = (quantity) => action('eosio.token::transfer', 'alice', {from: 'alice', to: 'bob', quantity, memo: ''})

test('transfers and reads tables', async () => {
    await send(...mint('eosio.token', 'alice', '10.0000 SYS'))
    const {processed} = await send(transfer('4.0000 SYS'))
    assert.deepEqual(processed.action_traces[0].inline_traces.map((t) => t.receiver), ['alice', 'bob'])
    assert.deepEqual(await rpc.get_currency_balance('eosio.token', 'bob'), ['4.0000 SYS'])
    const {rows} = await rpc.get_table_rows({code: 'eosio.token', scope: 'alice', table: 'accounts'})
    assert.deepEqual(rows, [{balance: '6.0000 SYS'}])
})

test('converts action data on the node', async () => {
    const {data} = transfer('1.0000 SYS')
    const {binargs} = await rpc.abi_json_to_bin('eosio.token', 'transfer', data)
    assert.equal(binargs, (await api.serializeActions([transfer('1.0000 SYS')]))[0].data.toLowerCase())
    assert.deepEqual((await rpc.abi_bin_to_json('eosio.token', 'transfer', binargs)).args, data)
})

test('reads refusals', async () => {
    await assert.rejects(send(transfer('9.0000 SYS')), (error) => {
        assert.ok(error instanceof RpcError)
        assert.equal(error.message, 'assertion failure with message: overdrawn balance')
        return true
    })
    await assert.rejects(rpc.get_account('nobody'), /unknown key/)
})

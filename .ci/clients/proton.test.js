import assert from 'node:assert/strict'
import {createRequire} from 'node:module'
import {test} from 'node:test'

import {action, devKey, keyAuthority, mint, newAccount, start} from './node.js'

const {Api, JsonRpc, JsSignatureProvider, Key} = createRequire(import.meta.url)('@proton/js')

const chainId = '71ee83bcf52142d61019d95f9cc5427ba6a0d7ff8accd9e2088ae2abeaf3d3dd'
const rpc = new JsonRpc([await start('--dialect', 'proton', '--chain-id', chainId)])
const hot = Key.generateKeyPair(0, {secureEnv: true})
const signatureProvider = new JsSignatureProvider([devKey, hot.privateKey.toString()])
const api = new Api({rpc, signatureProvider})
const send = (...actions) => api.transact({actions}, {useLastIrreversible: true, expireSeconds: 60})
const transfer = (contract, declared, quantity) =>
    action(`${contract}::transfer`, declared, {from: 'alice', to: 'bobby', quantity, memo: ''})

test('creates accounts, whose keys print as PUB_K1_', async () => {
    assert.equal((await rpc.get_info()).chain_id, chainId)
    const authority = keyAuthority(signatureProvider.availableKeys[0])
    await send(newAccount('eosio', 'alice', authority), newAccount('eosio', 'bobby', authority))
    const {permissions} = await rpc.get_account('alice')
    assert.equal(permissions[0].required_auth.keys[0].key, 'PUB_K1_6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5BoDq63')
})

test('transfers XPR, the core balance', async () => {
    await send(...mint('eosio.token', 'alice', '10.0000 XPR'))
    await send(transfer('eosio.token', 'alice', '3.0000 XPR'))
    assert.equal((await rpc.get_account('bobby')).core_liquid_balance, '3.0000 XPR')
})

test('transfers on xtokens under a linked permission', async () => {
    await send(...mint('xtokens', 'alice', '10.000000 XUSDC'))
    await send(
        action('eosio::updateauth', 'alice', {account: 'alice', permission: 'hot', parent: 'active', auth: keyAuthority(hot.publicKey.toString())}),
        action('eosio::linkauth', 'alice', {account: 'alice', code: 'xtokens', type: 'transfer', requirement: 'hot'}),
    )
    await send(transfer('xtokens', 'alice@hot', '2.500000 XUSDC'))
    assert.deepEqual(await rpc.get_currency_balance('xtokens', 'bobby', 'XUSDC'), ['2.500000 XUSDC'])
    await assert.rejects(send(transfer('eosio.token', 'alice@hot', '1.0000 XPR')), /irrelevant authority/)
})

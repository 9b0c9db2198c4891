import assert from 'node:assert/strict'
import {test} from 'node:test'

import {PrivateKey} from '@wharfkit/antelope'
import {Session} from '@wharfkit/session'
import {WalletPluginPrivateKey} from '@wharfkit/wallet-plugin-privatekey'
import {Api, JsonRpc} from 'eosjs'
import {JsSignatureProvider} from 'eosjs/dist/eosjs-jssig.js'

import {action, keyAuthority, mint, newAccount, start} from './node.js'

const stranger = PrivateKey.generate('K1')
const keyless = (url) => new Api({rpc: new JsonRpc(url, {fetch}), signatureProvider: new JsSignatureProvider([])})
const send = (api, ...actions) => api.transact({actions}, {blocksBehind: 3, expireSeconds: 30})
const transfer = (quantity) => action('eosio.token::transfer', 'alice', {from: 'alice', to: 'eosio', quantity, memo: ''})

const upstream = await start('--impersonate')
await send(keyless(upstream), newAccount('eosio', 'alice', keyAuthority(PrivateKey.generate('K1').toPublic())))
await send(keyless(upstream), ...mint('eosio.token', 'alice', '10.0000 SYS'))
const url = await start('--fork', upstream, '--impersonate')
const fork = keyless(url)

test('eosjs acts on a fork with no key', async () => {
    await send(fork, transfer('1.0000 SYS'))
    assert.deepEqual(await fork.rpc.get_currency_balance('eosio.token', 'alice'), ['9.0000 SYS'])
})

test("WharfKit acts on a fork with a stranger's key", async () => {
    const chain = {id: (await fork.rpc.get_info()).chain_id, url}
    const session = new Session({chain, permissionLevel: 'alice@active', walletPlugin: new WalletPluginPrivateKey(stranger)}, {fetch})
    await session.transact({action: transfer('2.0000 SYS')})
    assert.deepEqual(await fork.rpc.get_currency_balance('eosio.token', 'alice'), ['7.0000 SYS'])
})

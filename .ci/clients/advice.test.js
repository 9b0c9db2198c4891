import assert from 'node:assert/strict'
import {test} from 'node:test'

import {APIClient, PrivateKey} from '@wharfkit/antelope'
import {Session} from '@wharfkit/session'
import {WalletPluginPrivateKey} from '@wharfkit/wallet-plugin-privatekey'
import {Api, JsonRpc} from 'eosjs'
import {JsSignatureProvider} from 'eosjs/dist/eosjs-jssig.js'

import {action, devKey, keyAuthority, level, newAccount, start} from './node.js'

// What a user reads is the message of the error that the client throws.
const url = await start()
const id = (await new APIClient({url}).v1.chain.get_info()).chain_id
const owner = PrivateKey.generate('K1')
const active = PrivateKey.generate('K1')

const wharfkit = (key, act) =>
    new Session({chain: {id, url}, permissionLevel: act.authorization[0], walletPlugin: new WalletPluginPrivateKey(key)}, {fetch}).transact({action: act})
const eosjs = (key, act) =>
    new Api({rpc: new JsonRpc(url, {fetch}), signatureProvider: new JsSignatureProvider([key.toWif()])})
        .transact({actions: [act]}, {blocksBehind: 3, expireSeconds: 30})

const create = newAccount('eosio', 'alice', keyAuthority(active.toPublic()))
create.data.owner = keyAuthority(owner.toPublic())
await wharfkit(devKey, create)
await wharfkit(active, action('eosio::updateauth', 'alice', {account: 'alice', permission: 'hot', parent: 'active', auth: keyAuthority(active.toPublic())}))
const reqauth = (declared) => action('eosio::reqauth', declared, {from: 'alice'})

for (const [name, send] of Object.entries({wharfkit, eosjs})) {
    test(`${name} shows that the owner key does not satisfy active`, () =>
        assert.rejects(send(owner, reqauth('alice')), {message: /alice's owner key.*Fix: declare alice@owner instead of alice@active/}))

    test(`${name} shows the command that links an action`, () =>
        assert.rejects(send(active, reqauth('alice@hot')), {message: /`topi set action permission alice eosio reqauth hot -p alice@active`/}))
}

test('wharfkit shows who could complete a proposal', async () => {
    const trx = {
        expiration: '2100-01-01T00:00:00', ref_block_num: 0, ref_block_prefix: 0, max_net_usage_words: 0, max_cpu_usage_ms: 0, delay_sec: 0,
        context_free_actions: [], actions: [{...reqauth('alice'), data: ''}], transaction_extensions: [],
    }
    const proposal = {proposer: 'alice', proposal_name: 'try'}
    await wharfkit(active, action('eosio.msig::propose', 'alice', {...proposal, requested: [level('alice')], trx}))
    await assert.rejects(wharfkit(active, action('eosio.msig::exec', 'alice', {...proposal, executer: 'alice'})),
        {message: /^assertion failure with message: transaction authorization failed\. .*get the approval of alice@active/})
})

import assert from 'node:assert/strict'
import {createRequire} from 'node:module'
import {test} from 'node:test'

import {action, devKey, keyAuthority, mint, newAccount, start} from './node.js'

const {Action, APIClient, PrivateKey, SignedTransaction, Transaction} = createRequire(import.meta.url)('@wireio/core')

const url = await start('--dialect', 'wire')
const api = new APIClient({url, fetch}).v1.chain
const dev = PrivateKey.from(devKey)
const alice = PrivateKey.generate('K1')

async function send(act, key) {
    const info = await api.get_info()
    const {abi} = await api.get_abi(act.account)
    const transaction = Transaction.from({...info.getTransactionHeader(), actions: [Action.from(act, abi)]})
    const signatures = [key.signDigest(transaction.signingDigest(info.chain_id))]
    return api.push_transaction(SignedTransaction.from({...transaction, signatures}))
}

test('creates an account under sysio, whose keys print as SYS', async () => {
    const {processed} = await send(newAccount('sysio', 'alice', keyAuthority(alice.toPublic())), dev)
    assert.equal(processed.action_traces[0].act.data.owner.keys[0].key, alice.toPublic().toLegacyString())
    assert.ok((await api.get_account('alice')).getPermission('active').required_auth.keys[0].key.equals(alice.toPublic()))
    await assert.rejects(api.get_account('eosio'), /Account not found/)
})

test('links to sysio.any and transfers on sysio.token', async () => {
    const [create, issue] = mint('sysio.token', 'alice', '10.0000 SYS')
    await send(create, dev)
    await send(issue, alice)
    const hot = PrivateKey.generate('K1')
    await send(action('sysio::updateauth', 'alice', {account: 'alice', permission: 'hot', parent: 'active', auth: keyAuthority(hot.toPublic())}), alice)
    const transfer = action('sysio.token::transfer', 'alice@hot', {from: 'alice', to: 'sysio', quantity: '1.0000 SYS', memo: ''})
    await assert.rejects(send(transfer, hot), {name: 'irrelevant_auth_exception'})

    await send(action('sysio::linkauth', 'alice', {account: 'alice', code: 'sysio.token', type: 'transfer', requirement: 'sysio.any'}), alice)
    await send(transfer, hot)
    const reply = await fetch(`${url}/v1/chain/get_account`, {method: 'POST', body: '{"account_name":"alice"}'})
    const account = await reply.json()
    assert.equal(account.core_liquid_balance, '9.0000 SYS')
    assert.deepEqual(account.sysio_any_linked_actions, [{account: 'sysio.token', action: 'transfer'}])
})

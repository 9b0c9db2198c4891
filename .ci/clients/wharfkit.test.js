import assert from 'node:assert/strict'
import {test} from 'node:test'

import {AccountKit, Permission} from '@wharfkit/account'
import {ABI, Action, APIClient, PrivateKey, Serializer, SignedTransaction, Transaction} from '@wharfkit/antelope'
import {ContractKit} from '@wharfkit/contract'
import {ChainDefinition, Session} from '@wharfkit/session'
import {WalletPluginPrivateKey} from '@wharfkit/wallet-plugin-privatekey'

import {action, devKey, keyAuthority, level, mint, newAccount, start} from './node.js'

const url = await start('--core-symbol', '4,SYS')
const client = new APIClient({url})
const api = client.v1.chain
const chain = ChainDefinition.from({id: (await api.get_info()).chain_id, url})
const accounts = new AccountKit(chain, {client})
const contracts = new ContractKit({client})

const keys = {eosio: devKey, 'eosio.token': devKey}
for (const name of ['alice', 'bob', 'carol', 'spend']) keys[name] = PrivateKey.generate('K1')

const session = (declared, key = keys[level(declared).actor]) =>
    new Session({chain, permissionLevel: level(declared), walletPlugin: new WalletPluginPrivateKey(key)}, {fetch})
const send = (act, key) => {
    const {actor, permission} = act.authorization[0]
    return session(`${actor}@${permission}`, key).transact({action: act})
}
const transfer = (declared, to, quantity) =>
    action('eosio.token::transfer', declared, {from: level(declared).actor, to, quantity, memo: '<b>"é"\n'})
const balance = async (name) => String(await api.get_currency_balance('eosio.token', name, 'SYS'))

// signed builds a transaction by hand, for the endpoints that Session does not call.
async function signed(act, ...signers) {
    const info = await api.get_info()
    const {abi} = await api.get_abi(act.account)
    const transaction = Transaction.from({...info.getTransactionHeader(), actions: [Action.from(act, abi)]})
    const signatures = signers.map((key) => key.signDigest(transaction.signingDigest(info.chain_id)))
    return SignedTransaction.from({...transaction, signatures})
}

test('creates accounts', async () => {
    for (const name of ['alice', 'bob', 'carol']) {
        const {response} = await send(newAccount('eosio', name, keyAuthority(keys[name].toPublic())))
        assert.equal(response.processed.receipt.status, 'executed')
    }
    for (const act of mint('eosio.token', 'alice', '100.0000 SYS')) await send(act)

    const alice = await accounts.load('alice')
    assert.ok(alice.permission('owner').required_auth.keys[0].key.equals(keys.alice.toPublic()))
    assert.equal(String(alice.data.core_liquid_balance), '100.0000 SYS')
    assert.equal(String(await alice.balance('SYS')), '100.0000 SYS')
    assert.equal(Number(alice.resource('ram').used), 2724 + 240)
})

test('adds a permission, links it and transfers under it', async () => {
    const alice = await accounts.load('alice')
    const spend = Permission.from({perm_name: 'spend', parent: 'active', required_auth: {threshold: 1, keys: [], accounts: [], waits: []}})
    spend.addKey(keys.spend.toPublic())
    await session('alice').transact({action: alice.setPermission(spend)})
    await assert.rejects(send(transfer('alice@spend', 'bob', '1.0000 SYS'), keys.spend), /irrelevant authority/)

    await session('alice').transact({action: alice.linkauth('eosio.token', 'transfer', 'spend')})
    const {response} = await send(transfer('alice@spend', 'bob', '1.0000 SYS'), keys.spend)
    assert.deepEqual(response.processed.action_traces.map((t) => t.receiver), ['eosio.token', 'alice', 'bob'])
    assert.equal(response.processed.action_traces[0].act.data.memo, '<b>"é"\n')
    assert.equal(await balance('bob'), '1.0000 SYS')

    const linked = (await api.get_account('alice')).getPermission('spend').linked_actions
    assert.deepEqual(Serializer.objectify(linked), [{account: 'eosio.token', action: 'transfer'}])
    const found = await api.get_accounts_by_authorizers({keys: [keys.spend.toPublic()]})
    assert.deepEqual(found.accounts.map((a) => `${a.account_name}@${a.permission_name}`), ['alice@spend'])
})

test('spends from a 2-of-3 account through eosio.msig', async () => {
    const members = ['alice', 'bob', 'carol'].map(level)
    const board = {threshold: 2, keys: [], waits: [], accounts: members.map((permission) => ({permission, weight: 1}))}
    await send(newAccount('eosio', 'treasury', board))
    await send(transfer('alice', 'treasury', '50.0000 SYS'))

    const payment = await signed(transfer('treasury', 'carol', '20.0000 SYS'))
    const proposal = {proposer: 'alice', proposal_name: 'pay'}
    const approve = (name) => send(action('eosio.msig::approve', name, {...proposal, level: level(name)}))
    const exec = (name) => send(action('eosio.msig::exec', name, {...proposal, executer: name}))
    await send(action('eosio.msig::propose', 'alice', {...proposal, requested: members, trx: Transaction.from({...payment})}))
    await approve('alice')
    await assert.rejects(exec('alice'), /assertion failure with message: transaction authorization failed/)

    await approve('bob')
    const approvals = await (await contracts.load('eosio.msig')).table('approvals2', 'alice').get('pay')
    assert.deepEqual(approvals.provided_approvals.map((a) => String(a.level.actor)), ['alice', 'bob'])
    await exec('carol')
    assert.equal(await balance('carol'), '20.0000 SYS')
})

test('reads refusals', async () => {
    await assert.rejects(send(transfer('alice', 'bob', '1.0000 SYS'), keys.bob), /transaction declares authority.*alice/s)
    await assert.rejects(send(transfer('bob', 'alice', '9.0000 SYS')), /^Error: assertion failure with message: overdrawn balance$/)
    await assert.rejects(accounts.load('nobody'), /Account not found/)
    await assert.rejects(api.send_transaction2(await signed(transfer('bob', 'alice', '9.0000 SYS'), keys.bob)), (error) => {
        assert.equal(error.name, 'eosio_assert_message_exception')
        assert.equal(error.details[0].message, 'assertion failure with message: overdrawn balance')
        return true
    })
})

test('estimates, sends, and finds the transaction in its block', async () => {
    const act = transfer('carol', 'bob', '2.0000 SYS')
    const estimate = await api.compute_transaction(await signed(act))
    assert.equal(estimate.processed.receipt.status, 'executed')
    assert.equal(await balance('carol'), '20.0000 SYS')

    const transaction = await signed(act, keys.carol)
    const {transaction_id, processed} = await api.send_transaction2(transaction)
    await assert.rejects(api.push_transaction(transaction), {name: 'tx_duplicate'})
    while (Number((await api.get_info()).last_irreversible_block_num) < processed.block_num) {
        await new Promise((resolve) => setTimeout(resolve, 100))
    }
    assert.equal((await api.get_transaction_status(transaction_id)).state, 'IRREVERSIBLE')
    const block = await api.get_block(processed.block_num)
    assert.ok(block.transactions.find((t) => t.id.equals(transaction_id)).trx.transaction.equals(Transaction.from({...transaction})))
    assert.ok((await api.get_block(block.id)).id.equals(block.id))
    assert.ok((await api.get_block_info(block.block_num)).id.equals(block.id))
    assert.ok((await api.get_block_header_state(block.id)).header.previous.equals(block.previous))
})

test('decodes the replies of the other typed calls', async () => {
    const {abi} = await api.get_abi('eosio.token')
    assert.ok(ABI.from((await api.get_raw_abi('eosio.token')).abi).equals(abi))
    assert.equal(String((await api.get_code('eosio.token')).account_name), 'eosio.token')
    assert.equal(String((await api.get_currency_stats('eosio.token', 'sys')).SYS.issuer), 'alice')
    const {rows} = await api.get_table_by_scope({code: 'eosio.token', table: 'accounts'})
    assert.deepEqual(rows.map((r) => String(r.scope)), ['alice', 'bob', 'carol', 'treasury'])
    assert.equal(String((await api.get_producer_schedule()).active.producers[0].producer_name), 'eosio')
    const {activated_protocol_features: features} = await api.get_activated_protocol_features({limit: 100})
    assert.ok(features.some((f) => f.specification[0].value === 'WEBAUTHN_KEY'))
})

import assert from 'node:assert/strict'
import {copyFileSync, mkdtempSync, rmSync, symlinkSync} from 'node:fs'
import {createRequire} from 'node:module'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {after, test} from 'node:test'
import {fileURLToPath} from 'node:url'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))

// A project with the file copied into it, as docs/development.md says.
const project = mkdtempSync(join(tmpdir(), 'qtest-'))
after(() => rmSync(project, {recursive: true}))
symlinkSync(here('node_modules'), join(project, 'node_modules'))
copyFileSync(here('../../examples/qtest/qtest-topi.cjs'), join(project, 'qtest-topi.cjs'))
const require = createRequire(join(project, 'test.js'))
require('./qtest-topi.cjs')
const {Asset, Chain, expectAction, expectBalance, expectThrow} = require('qtest-js')

const chain = await Chain.setupChain('WAX')
after(() => chain.clear())
const [host, customer] = chain.accounts
const day = 24 * 60 * 60

test('qtest-js deploys a contract and waits out its week', async () => {
    const timelock = await host.setContract({abi: here('../../examples/timelock/timelock.abi'), wasm: here('../../examples/timelock/timelock.wasm')})
    await host.addCode('active')
    await customer.transfer(host.name, '30.00000000 WAX')
    await customer.transfer(host.name, '10.00000000 WAX')
    assert.equal((await timelock.table.deposits.getFirstRow({scope: host.name})).quantity, '40.00000000 WAX')
    await expectBalance(customer, Asset.fromString('60.00000000 WAX'))

    const withdraw = () => timelock.action.withdraw({owner: customer.name}, [{actor: customer.name, permission: 'active'}])
    assert.ok((await chain.time.increase(6 * day)) >= 6 * day * 1000)
    await expectThrow(withdraw(), 'still locked')
    const then = new Date((await chain.getInfo()).head_block_time).getTime() + day * 1000
    assert.ok((await chain.time.increaseTo(then)) >= then)
    await expectAction(await withdraw(), 'eosio.token', 'transfer', {to: customer.name, quantity: '40.00000000 WAX'})
    await expectBalance(customer, Asset.fromString('100.00000000 WAX'))
})

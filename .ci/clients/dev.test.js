import assert from 'node:assert/strict'
import {execFile} from 'node:child_process'
import {test} from 'node:test'
import {promisify} from 'node:util'

import {APIClient} from '@wharfkit/antelope'

import {serve} from './node.js'

const lastLine = /console\.log\(.*\)\n/

for (const [dialect, contract, symbol] of [['eosio', 'eosio.token', 'EOS'], ['proton', 'eosio.token', 'XPR'], ['wire', 'sysio.token', 'SYS']]) {
    const {url, banner} = await serve(['--dev', '--dialect', dialect], lastLine)

    test(`the banner's snippet runs as printed on ${dialect}`, async () => {
        const snippet = banner.slice(banner.search(/^import /m))
        const {stdout} = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', snippet], {cwd: new URL('.', import.meta.url)})
        assert.match(stdout, /^[0-9a-f]{64}\n$/)
        const api = new APIClient({url}).v1.chain
        assert.equal(String(await api.get_currency_balance(contract, 'bob')), `10001.0000 ${symbol}`)
    })
}

// Signing requests pass both ways between topi and the library that wallets use.
import assert from 'node:assert/strict'
import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {mkdtempSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {after, test} from 'node:test'
import {deflateRawSync, inflateRawSync} from 'node:zlib'

import {APIClient, PrivateKey, SignedTransaction} from '@wharfkit/antelope'
import {PlaceholderAuth, PlaceholderName, SigningRequest} from '@wharfkit/signing-request'
import jsQR from 'jsqr'

import {start} from './node.js'

const url = await start()
const {chain} = new APIClient({url}).v1
const info = await chain.get_info()
const options = {
    zlib: {deflateRaw: (data) => new Uint8Array(deflateRawSync(data)), inflateRaw: (data) => new Uint8Array(inflateRawSync(data))},
    abiProvider: {getAbi: async (account) => (await chain.get_abi(account)).abi},
}
const home = mkdtempSync(join(tmpdir(), 'topi-'))
after(() => rmSync(home, {recursive: true}))

// topi runs a command, and gives wallet the link that it prints while it still runs.
async function topi(args, wallet) {
    const child = spawn(process.env.TOPI, args, {env: {TOPI_URL: url, TOPI_HOME: home}})
    const ended = {stdout: '', stderr: ''}
    child.stderr.setEncoding('utf8').on('data', (text) => (ended.stderr += text))
    child.stdout.setEncoding('utf8').on('data', (text) => (ended.stdout += text))
    const closed = once(child, 'close')
    if (wallet) {
        await Promise.race([once(child.stdout, 'data'), closed])
        await wallet(ended.stdout.split('\n')[0]).catch((error) => {
            child.kill()
            throw new Error(`${error}: ${ended.stderr}`)
        })
    }
    ;[ended.code] = await closed
    return ended
}

async function must(...args) {
    const ended = await topi(args)
    assert.equal(ended.code, 0, ended.stderr)
    return ended
}

// scan reads the QR code in a terminal's text, in which ink is light.
function scan(text) {
    const lines = text.split('\n').filter((line) => line.startsWith('█'))
    const scale = 4
    const [width, height] = [lines[0].length * scale, lines.length * 2 * scale]
    const pixels = new Uint8ClampedArray(width * height * 4)
    for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) {
            const row = Math.floor(y / scale)
            const light = (row % 2 ? '█▄' : '█▀').includes(lines[row >> 1][Math.floor(x / scale)])
            pixels.fill(light ? 255 : 0, (y * width + x) * 4, (y * width + x + 1) * 4)
        }
    }
    return jsQR(pixels, width, height, {inversionAttempts: 'dontInvert'})?.data
}

const key = PrivateKey.generate('K1')
const signer = {actor: 'ann', permission: 'active'}
const balance = async (account) => String((await chain.get_currency_balance('eosio.token', account))[0])

async function wallet(link) {
    const request = SigningRequest.from(link, options)
    assert.ok(request.shouldBroadcast())
    const resolved = request.resolve(await request.fetchAbis(), signer)
    await chain.send_transaction(SignedTransaction.from({...resolved.transaction, signatures: [key.signDigest(resolved.signingDigest)]}))
}

await must('create', 'account', 'eosio', 'ann', String(key.toPublic()))
await must('create', 'account', 'eosio', 'bob', 'eosio@active')
await must('push', 'action', 'eosio.token', 'create', '[bob, 1000.0000 SYS]', '-p', 'eosio.token')
await must('push', 'action', 'eosio.token', 'issue', '[bob, 1000.0000 SYS, hi]', '-p', 'bob')
await must('transfer', 'bob', 'ann', '100 SYS')

test('a wallet reads, signs and sends what topi prints, and topi sees it arrive', async () => {
    const ended = await topi(['transfer', 'ann', 'bob', '1 SYS', 'rent', '--request', '--wait'], wallet)
    assert.equal(ended.code, 0, ended.stderr)
    assert.match(ended.stdout, /executed transaction/)
    assert.equal(await balance('ann'), '99.0000 SYS')
})

test('an edit goes the same way', async () => {
    const ended = await topi(['set', 'account', 'permission', 'ann', 'pay', 'bob@active', '--wait', '--request'], wallet)
    assert.equal(ended.code, 0, ended.stderr)
    assert.ok((await chain.get_account('ann')).getPermission('pay'))
})

test('the QR code holds the link, at every size', async () => {
    // None of these takes version 23, whose alignment patterns jsQR misplaces.
    for (const length of [0, 100, 300, 500, 1000, 1900]) {
        const data = Buffer.from(crypto.getRandomValues(new Uint8Array(length))).toString('hex')
        const ended = await must('push', 'action', 'ann', 'hi', data, '-p', 'ann', '--request')
        assert.equal(scan(ended.stderr), ended.stdout.trim())
    }
})

const transfer = {
    account: 'eosio.token',
    name: 'transfer',
    authorization: [PlaceholderAuth],
    data: {from: PlaceholderName, to: 'ann', quantity: '0.0001 SYS', memo: '............1'},
}
const dapp = async (request) => (await SigningRequest.create({chainId: info.chain_id, ...request}, options)).encode()

test('topi shows what a dapp asks for, and runs it only for a named signer', async () => {
    const link = await dapp({action: transfer, broadcast: false, callback: 'https://dapp.example/{{sig}}'})
    const open = await topi(['simulate', link])
    assert.equal(open.code, 2)
    assert.match(open.stdout, /eosio.token::transfer/)
    assert.match(open.stderr, /--signer/)
    const {stdout} = await must('simulate', link, '--signer', 'bob')
    assert.match(stdout, /bob .* -0.0001 SYS/)
    assert.match(stdout, /report the signature to https:\/\/dapp.example/)
    assert.match((await must('who', '--transaction', link, '--signer', 'ann')).stdout, /ann@active/)
    assert.match((await topi(['check', '--transaction', link])).stderr, /give --signer/)

    const reply = await fetch(`${url}/v1/topi/simulate`, {method: 'POST', body: JSON.stringify({transaction: link, signer: 'bob'})})
    assert.equal(reply.status, 200)
    assert.deepEqual((await reply.json()).balances.map((b) => b.account), ['ann', 'bob'])
})

test('topi signs the bytes that the library resolves', async () => {
    const link = await dapp({action: transfer})
    const signed = SignedTransaction.from(JSON.parse((await must('sign', link, '--signer', 'bob')).stdout))
    const request = SigningRequest.from(link, options)
    const resolved = request.resolve(await request.fetchAbis(), {actor: 'bob', permission: 'active'}, signed)
    assert.equal(String(signed.id), String(resolved.transaction.id))
    await must('push', 'transaction', link, '--signer', 'bob')
})

test('a login, and a request for another chain, are neither run nor signed', async () => {
    const login = SigningRequest.identity({chainId: info.chain_id, scope: 'shop', callback: 'https://dapp.example'}, options).encode()
    const elsewhere = await dapp({action: transfer, chainId: 1})
    for (const command of [['simulate'], ['sign'], ['push', 'transaction'], ['check', '--transaction']]) {
        for (const [link, why] of [[login, /is a login to shop/], [elsewhere, /is for the chain EOS/]]) {
            const ended = await topi([...command, link, '--signer', 'bob'])
            assert.equal(ended.code, 2)
            assert.match(ended.stdout + ended.stderr, why)
        }
    }
})

test('a signed request is held to the keys of its maker', async () => {
    for (const [maker, said] of [['ann', /signed by one of that account's keys/], ['bob', /not a key of that account/]]) {
        const request = SigningRequest.from(await dapp({action: transfer}), options)
        request.sign({sign: (digest) => ({signer: maker, signature: key.signDigest(digest)})})
        assert.match((await must('simulate', request.encode(), '--signer', 'bob')).stdout.replace(/\s+/g, ' '), said)
    }
})

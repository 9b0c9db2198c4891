// Makes qtest-js start `topi serve --dev` in place of nodeos in Docker. Copy this
// file into your project, and load it before the tests; docs/development.md shows how.
// It runs the topi on the PATH, or the program that $TOPI names.
const {spawn} = require('node:child_process')
const {once} = require('node:events')
const {createInterface} = require('node:readline')

const {Api, JsonRpc} = require('eosjs')
const fetch = require('node-fetch')
const {Chain, Wallet} = require('qtest-js')
const {blockTimeToMs} = require('qtest-js/dist/utils')

const coreSymbols = {EOS: '4,EOS', TLOS: '4,TLOS', WAX: '8,WAX'}

// The development key, which controls eosio.
Wallet.importKey('5KQwrPbwdL6PhXujxW37FSSQZ1JiwsST4cqQzDeyXtP79zkvFD3')

async function serve(coreSymbol) {
    const flags = ['--dev', '--listen', '127.0.0.1:0', '--core-symbol', coreSymbol, '--log-level', 'warn']
    const topi = spawn(process.env.TOPI || 'topi', ['serve', ...flags], {stdio: ['ignore', 'pipe', 'inherit']})
    const closed = new Promise((resolve) => topi.on('close', resolve))
    const stop = async () => {
        topi.kill()
        await closed
    }
    await once(topi, 'spawn')
    const firstLine = new Promise((resolve) => createInterface({input: topi.stdout}).once('line', resolve))
    const url = String(await Promise.race([firstLine, closed])).match(/http:\/\/127\.0\.0\.1:\d+/)
    if (!url) {
        await stop()
        throw new Error('topi serve did not start')
    }
    return {url: url[0], stop}
}

// moveClock replaces the methods of chain.time. They return the same, without waiting for blocks.
function moveClock(chain) {
    const headTime = async () => blockTimeToMs((await chain.getInfo()).head_block_time)
    const advanceTo = async (time) => {
        const seconds = Math.max(0, time - (await headTime())) / 1000
        const reply = await chain.rpc.fetch('/v1/topi/dev/advance', {seconds})
        chain.time.timeAdded += seconds
        return blockTimeToMs(reply.head_block_time)
    }
    chain.time.increase = async (seconds, fromBlockTime) => {
        if (seconds < 0) throw new Error('the time to add must not be negative')
        const from = fromBlockTime ? blockTimeToMs(fromBlockTime) : await headTime()
        return (await advanceTo(from + seconds * 1000)) - from
    }
    chain.time.increaseTo = async (time) => {
        if (time < (await headTime())) throw new Error('that time is before the head block')
        return advanceTo(time)
    }
}

Chain.setupChain = async (name) => {
    Chain.validateChainName(name)
    const {url, stop} = await serve(coreSymbols[name])
    const rpc = new JsonRpc(url, {fetch})
    const api = new Api({rpc, signatureProvider: Wallet.signatureProvider})
    const chain = new Chain(rpc, api, Number(new URL(url).port), name)
    chain.systemContractEnable = false // accounts have no limits, so they buy no RAM and stake nothing
    chain.clear = stop
    moveClock(chain)
    try {
        await chain.initializeTestAccounts()
    } catch (error) {
        await stop()
        throw error
    }
    return chain
}

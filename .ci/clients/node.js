// Starts the binary named by $TOPI as a fresh chain on a free loopback port.
import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {after} from 'node:test'

// The development key that every Antelope tutorial uses.
export const devKey = '5KQwrPbwdL6PhXujxW37FSSQZ1JiwsST4cqQzDeyXtP79zkvFD3'

const listening = /(http:\/\/127\.0\.0\.1:\d+)\s/

// start returns the node's URL, and stops the node when the file's tests end.
export const start = async (...flags) => (await serve(flags, listening)).url

// serve is start that also returns the banner, once that matches a pattern.
export async function serve(flags, pattern) {
    if (!process.env.TOPI) throw new Error('set TOPI to a built topi binary')
    const node = spawn(process.env.TOPI, ['serve', '--memory', '--listen', '127.0.0.1:0', ...flags])
    after(async () => {
        node.kill('SIGTERM')
        await once(node, 'exit')
    })
    return new Promise((resolve, reject) => {
        let banner = ''
        let log = ''
        node.stdout.on('data', (chunk) => {
            banner += chunk
            if (pattern.test(banner)) resolve({url: banner.match(listening)[1], banner})
        })
        node.stderr.on('data', (chunk) => (log += chunk))
        node.on('error', reject)
        node.on('exit', (code) => reject(new Error(`topi serve exited with ${code}: ${log}`)))
    })
}

export const level = (text) => {
    const [actor, permission = 'active'] = text.split('@')
    return {actor, permission}
}

// action('eosio.token::transfer', 'alice@spend', {...})
export const action = (call, declared, data) => {
    const [account, name] = call.split('::')
    return {account, name, authorization: [level(declared)], data}
}

export const keyAuthority = (key) => ({threshold: 1, keys: [{key: String(key), weight: 1}], accounts: [], waits: []})

export const newAccount = (system, name, owner, active = owner) =>
    action(`${system}::newaccount`, system, {creator: system, name, owner, active})

// mint creates a token and issues all of it to one account.
export const mint = (contract, to, quantity) => [
    action(`${contract}::create`, contract, {issuer: to, maximum_supply: quantity}),
    action(`${contract}::issue`, to, {to, quantity, memo: ''}),
]

package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

var developmentKey = antelope.DevelopmentKey().Public().String()

// liftedGenesis lets a block take all of its half second, and bills a
// transaction no more than it took, so that only speed limits nodeos.
var liftedGenesis = `{
	"initial_timestamp": "2026-01-01T00:00:00.000",
	"initial_key": "` + developmentKey + `",
	"initial_configuration": {
		"max_block_net_usage": 41943040,
		"max_block_cpu_usage": 500000,
		"max_transaction_cpu_usage": 400000,
		"min_transaction_cpu_usage": 1
	}
}`

// startNodeos starts the binary of -nodeos as the only producer of a fresh chain, and waits for its first block.
func (r *run) startNodeos() (*node, error) {
	dir, err := os.MkdirTemp(r.scratch, "nodeos")
	if err != nil {
		return nil, err
	}
	genesis := filepath.Join(dir, "genesis.json")
	if err := os.WriteFile(genesis, []byte(liftedGenesis), 0o600); err != nil {
		return nil, err
	}
	address, err := freeAddress()
	if err != nil {
		return nil, err
	}
	n := &node{dir: dir}
	if n.Client, err = client.New("http://" + address); err != nil {
		return nil, err
	}
	n.cmd = exec.CommandContext(r.ctx, r.nodeos,
		"--data-dir", dir, "--config-dir", dir, "--genesis-json", genesis,
		"--http-server-address", address, "--plugin", "eosio::chain_api_plugin",
		"--p2p-listen-endpoint", "127.0.0.1:0", // its default is every interface
		"--enable-stale-production", "--producer-name", "eosio",
		"--produce-block-offset-ms", "0", // leave no part of a block's time idle
		"--wasm-runtime", "eos-vm-jit",
		"--http-max-response-time-ms", "-1", "--abi-serializer-max-time-ms", "5000",
		"--resource-monitor-not-shutdown-on-threshold-exceeded")
	var output strings.Builder
	n.cmd.Stderr = &output
	if err := n.cmd.Start(); err != nil {
		return nil, err
	}
	if err := r.awaitBlock(n); err != nil {
		n.crash()
		return nil, fmt.Errorf("%w: %s", err, lastLines(output.String()))
	}
	return n, nil
}

func (r *run) awaitBlock(n *node) error {
	const patience = 20 * time.Second
	for start := time.Now(); time.Since(start) < patience && r.ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		if info, err := n.Info(r.ctx); err == nil && info.HeadBlockNum > 2 {
			return nil
		}
	}
	return errors.New("nodeos produced no block")
}

// freeAddress is for nodeos, which cannot report the port that it was given.
func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

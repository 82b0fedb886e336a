// Mmrelay simulates and analyses a relay-assisted millimetre-wave network.
// Run `mmrelay help` for its commands.
package main

import "mmrelay/cli"

func main() { cli.Main(cli.Options{}) }

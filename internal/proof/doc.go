// Package proof holds the checker against the test card: no conforming card is
// accused, however its session is recorded or cut, and each fault is caught by
// its own rule and no other. The package has only tests.
//
// The default run is short. For a long one:
//
//	go test ./internal/proof -v -timeout 1h -seeds 5000
package proof

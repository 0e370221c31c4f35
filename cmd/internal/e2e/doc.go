// Package e2e tests the installed product: real notebooks, in the real kernel and a real
// browser. It needs "make install", which "make test" runs.
package e2e

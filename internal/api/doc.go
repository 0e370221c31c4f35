// Package api holds the listing of every exported name, and the test that none goes or changes.
package api

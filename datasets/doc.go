// Package datasets supplies scenes: from a user's own files, from a list of them, or
// generated with exact truth for use offline.
package datasets
